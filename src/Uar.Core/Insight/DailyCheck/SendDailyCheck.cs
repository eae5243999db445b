using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Time;

namespace Uar.Core.Insight.DailyCheck;

/// <summary>Checks that the database, the directory and the mail server answer, and queues the day's mail to each admin.</summary>
[JobName("daily-check.send")]
public sealed record SendDailyCheck(DateOnly Day) : IJob
{
    string? IJob.RequestId => null;

    string IJob.Queue => Queues.Mail;
}

internal sealed class SendDailyCheckHandler(
    UarDb db,
    UnitOfWork work,
    DailyFindings findings,
    IDirectory directory,
    IMailTransport mail,
    AudienceMembers members,
    SiteSettings site,
    TimeProvider clock) : JobHandler<SendDailyCheck>
{
    protected override async Task RunAsync(SendDailyCheck job, CancellationToken ct)
    {
        List<string>? admins = null;
        async Task ReadAdminsAsync()
        {
            await directory.CheckAsync(ct);
            admins = [.. (await members.OfAsync([Audience.Role(Roles.Admin)], ct)).Select(admin => admin.Email).OfType<string>()];
        }

        Probe[] probes =
        [
            await TryAsync("The database", () => db.DailyCheck.AnyAsync(ct)),
            await TryAsync("The directory", ReadAdminsAsync),
            await TryAsync("The mail server", () => mail.CheckAsync(ct)),
        ];
        await work.RunAsync(() => QueueLettersAsync(job.Day, probes, admins, ct), ct);
    }

    protected override Task<FailedJob?> GiveUpAsync(SendDailyCheck job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The daily check of {TimeText.Day(job.Day)} has not gone out"));

    private static async Task<Probe> TryAsync(string system, Func<Task> check)
    {
        try
        {
            await check();
            return new Probe(system, Fault: null);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return new Probe(system, error is OutageException outage ? outage.Diagnosis : $"{system} fails: {error.Message}");
        }
    }

    /// <param name="admins">Null when the directory did not answer.</param>
    private async Task QueueLettersAsync(DateOnly day, Probe[] probes, List<string>? admins, CancellationToken ct)
    {
        var (state, now) = (await db.DailyCheck.SingleAsync(ct), clock.GetUtcNow());
        if (state.Mailed >= day)
        {
            return;
        }

        var addresses = (admins ?? state.Admins).Union(site.RoleMailboxes[Roles.Admin], StringComparer.OrdinalIgnoreCase).ToList();
        if (addresses.Count == 0)
        {
            throw admins is null
                ? new OutageException("The directory", "the admins' addresses could not be read")
                : new StepFailedException("No admin has an e-mail address. Set ADMIN_EMAIL, or DAILY_CHECK_HOUR to off.");
        }

        var letter = await findings.WriteAsync(day, probes, state.CoveredUntil, now, ct);
        addresses.ForEach(address => work.Enqueue(letter with { To = address, Id = Ids.New() }));
        (state.Mailed, state.CoveredUntil, state.Admins) = (day, now, admins ?? state.Admins);
    }
}

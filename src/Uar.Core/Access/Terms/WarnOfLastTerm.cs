using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Terms;

/// <summary>Tells the admins that no term follows the last one.</summary>
[JobName("terms.warn")]
public sealed record WarnOfLastTerm(string? RequestId = null) : IJob
{
    string IJob.Queue => Queues.Directory;
}

internal sealed class WarnOfLastTermHandler(UarDb db, UnitOfWork work, AudienceMembers members, SiteSettings site, TimeProvider clock)
    : JobHandler<WarnOfLastTerm>
{
    protected override Task RunAsync(WarnOfLastTerm job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var calendar = await TermCalendar.ReadAsync(db, site.TimeZone, ct);
            if (calendar.RunningOutAt(clock.GetUtcNow()) is not { } last)
            {
                return;
            }

            var admins = await members.OfAsync([Audience.Role(Roles.Admin)], ct);
            foreach (var address in admins.Select(admin => admin.Email).OfType<string>().Union(site.RoleMailboxes[Roles.Admin]))
            {
                work.Enqueue(new OutgoingMail(address, "terms-running-out")
                {
                    Values =
                    {
                        ["name"] = last.Name,
                        ["end"] = site.FormatEnd(last.End),
                        ["renewalsOpen"] = site.Format(last.RenewalOpens),
                    },
                });
            }
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(WarnOfLastTerm job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("The admins could not be told that the last term runs out"));
}

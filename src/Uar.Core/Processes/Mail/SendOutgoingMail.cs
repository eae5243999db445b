using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Platform.Telemetry;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Mail;

/// <summary>Sends a mail after committing the hashes of its links, so that the links work in every copy, even after a retry.</summary>
internal sealed class SendOutgoingMail(
    UarDb db, UnitOfWork work, ComposedAhead ahead, IServiceProvider services, IMailTransport transport, RequestHistory history)
    : JobHandler<OutgoingMail>
{
    private static readonly CompiledQuery<string, TaskState> StateOfTask =
        new((db, id) => db.Tasks.Where(task => task.Id == id).Select(task => task.State));

    protected override async Task RunAsync(OutgoingMail job, CancellationToken ct)
    {
        // The composer needs many services, which a mail that is composed already can do without.
        var mail = ahead.Take(job.Id) is { } composed && !await IsClosedAsync(job, ct)
            ? composed
            : await work.RunAsync(() => services.GetRequiredService<MailComposer>().ComposeAsync(job, ct), ct);
        if (mail is null)
        {
            return;
        }

        await Traces.CallAsync("mail send", () => transport.SendAsync(mail, ct));
        if (job.RequestId is not null)
        {
            await work.RunAsync(
                () =>
                {
                    history.Add(job.RequestId, HistoryKind.Mail, $"Mail to {mail.To}: {mail.Subject}");
                    work.FinishJob();
                },
                ct);
        }
    }

    protected override Task<FailedJob?> GiveUpAsync(OutgoingMail job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The mail \"{job.Template}\" to {job.To} has not gone out"));

    /// <summary>Someone else may have closed the task meanwhile. Nobody can confirm an address before this mail has gone.</summary>
    private async Task<bool> IsClosedAsync(OutgoingMail job, CancellationToken ct) =>
        job is { TaskId: { } id, Link: not { Purpose: LinkPurpose.Verify } }
        && await StateOfTask.ListAsync(db, id, ct) is not [TaskState.Open];
}

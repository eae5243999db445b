using Uar.Core.Access.Grants;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Grants;

/// <summary>Holds back a mail that tells the holder of their access until every target has confirmed it.</summary>
[Scoped]
public sealed class ReadyMail(UnitOfWork work, WaitingJobs waiting) : ISubscriber<GrantConfirmed>, ISubscriber<GrantEnded>
{
    public const string Template = "access-granted";

    public void Send(Grant? grant, OutgoingMail mail)
    {
        if (grant is { State: GrantState.Live, ConfirmedAt: null })
        {
            // Forces a conflict if the grant is being confirmed at the same time, as that would miss this mail.
            grant.Touch();
            waiting.Add(mail, grant.Id);
        }
        else
        {
            work.Enqueue(mail);
        }
    }

    public Task HandleAsync(GrantConfirmed happened, CancellationToken ct) => waiting.QueueAsync(happened.Grant.Id, ct);

    public Task HandleAsync(GrantEnded happened, CancellationToken ct) =>
        happened.Grant.ConfirmedAt is null ? waiting.RemoveAsync(happened.Grant.Id, ct) : Task.CompletedTask;
}

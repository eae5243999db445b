using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Processes.Requests;

/// <summary>Ends a run from outside its diagram, inside the caller's unit of work, and tells the requester.</summary>
[Scoped]
public sealed class CancelRun(UnitOfWork work, Engine engine, RequestHistory history, Caller caller)
{
    public async Task RunAsync(Run run, string status, string? reason, CancellationToken ct)
    {
        var wasOpen = run.Request.ClosedAt is null;
        if (wasOpen)
        {
            (run.Request.StoppedBy, run.Request.StopReason) = (caller.Username, reason);
        }

        history.Add(run.Request.Id, HistoryKind.Change, reason is null ? "Stopped" : $"Stopped: {reason}", caller.Username);
        await engine.CancelAsync(run, status, ct);

        // No mail goes to an unconfirmed address after a withdrawal: its holder may have said that they never asked.
        var disowned = status == RequestStatus.Withdrawn && run.Request is { HasTypedAddress: true, VerifiedAt: null };
        if (wasOpen && !disowned && run.Request.Email is { } requester)
        {
            work.Enqueue(new OutgoingMail(requester, $"request-{status}", run.Request.Id) { Values = { ["reason"] = reason } });
        }
    }
}

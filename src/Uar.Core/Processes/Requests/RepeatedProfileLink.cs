using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Requests;

/// <summary>
/// Handles a profile form that is sent again. Until the address is confirmed, that corrects a typo or replaces a lost mail.
/// </summary>
[Scoped]
public sealed class RepeatedProfileLink(RunStore runs, CancelRun cancel, TaskMail mail, TimeProvider clock)
{
    /// <summary>
    /// Returns true if a new request may replace the earlier one, which is withdrawn if it is unconfirmed. For the same address it mails
    /// another link instead.
    /// </summary>
    public async Task<bool> GivesWayAsync(string earlierId, string email, CancellationToken ct)
    {
        var run = await runs.OfRequestAsync(earlierId, ct);
        if (run.Request.ClosedAt is not null)
        {
            // The earlier request was approved, and the account has lost the address since.
            run.Request.DuplicateKey = null;
            return true;
        }

        if (run.Request.VerifiedAt is not null)
        {
            return false;
        }

        if (run.Request.Email == email && Resends.VerificationOf(run, clock.GetUtcNow()) is { } task)
        {
            mail.Ask(run.Request, task);
            return false;
        }

        await cancel.RunAsync(run, RequestStatus.Withdrawn, "the account's holder asked anew", ct);
        return true;
    }
}

using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Requests;

/// <summary>Until the address is confirmed, sending the profile form again mends a typing slip or a lost mail.</summary>
[Scoped]
public sealed class RepeatedProfileLink(RunStore runs, CancelRun cancel, TaskMail mail, TimeProvider clock)
{
    /// <summary>For the same address it mails another link. Otherwise it ends an unconfirmed request, and returns true.</summary>
    public async Task<bool> GivesWayAsync(string earlierId, string email, CancellationToken ct)
    {
        var run = await runs.OfRequestAsync(earlierId, ct);
        if (run.Request.ClosedAt is not null)
        {
            // It was approved, and the directory has lost the address since.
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

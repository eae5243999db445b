using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Requests;

/// <summary>
/// Lets an admin change a request's end date and usernames without answering it. After the final approval, they can only fix a name that
/// blocks provisioning, or bring the end forward.
/// </summary>
[Scoped]
public sealed class EditTerms(
    UarDb db, UnitOfWork work, Gate gate, RequestAccess access, Approvers approvers, TermsEditor editor, GrantPeriods periods)
{
    public Task RunAsync(string requestId, RequestTerms terms, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (run, admin) = await access.OpenAsync(requestId, Actions.Manage, ct);
            var request = run.Request;
            if (approvers.IsRequester(request, admin))
            {
                throw await gate.DenyAsync(Actions.Manage, request.Target, "You cannot change your own request.", ct);
            }

            var inReview = run.Tasks.Exists(task => task is { Kind: TaskKind.Approval, State: TaskState.Open });
            var heldUp = request.Status == RequestStatus.Provisioning && run.OpenIncidents.Count > 0;
            if (request.ClosedAt is not null || !(inReview || heldUp))
            {
                throw RefusalException.Conflict("A request can be changed only while it is in review, or while an incident holds it up.");
            }

            var settled = !inReview || request.AccountId is not null;
            await RefuseOtherAccountAsync(run, terms, settled, ct);
            var (end, approvedEnd) = ((request.Until, request.Length), periods.Preview(run)?.Until);
            await editor.ApplyAsync(run, terms, admin, approving: false, ct);
            if (settled && (request.Until, request.Length) != end && (run.Grant is not null || request.Until > approvedEnd))
            {
                throw RefusalException.Invalid(TermsEditor.UntilField, "The end was approved, so it can no longer be moved this way.");
            }
        },
        ct);

    private static bool Differs(string? wanted, string? present) =>
        !string.IsNullOrWhiteSpace(wanted) && !string.Equals(wanted.Trim(), present, StringComparison.OrdinalIgnoreCase);

    private async Task RefuseOtherAccountAsync(Run run, RequestTerms terms, bool settled, CancellationToken ct)
    {
        const string Settled = "It is settled which account this request leads to.";
        var (request, choosable) = (run.Request, AccountPlanner.AppliesTo(run));
        if (!string.IsNullOrWhiteSpace(terms.LinkUsername) && (settled || !choosable))
        {
            throw RefusalException.Invalid(AccountPlanner.LinkField, Settled);
        }

        if (Differs(terms.Username, request.Username) && (!choosable || (settled && request.LinkedDirectoryId is not null)))
        {
            throw RefusalException.Invalid(AccountPlanner.UsernameField, Settled);
        }

        if (Differs(terms.VpnUsername, request.VpnUsername ?? request.Username)
            && await db.VpnRecords.AnyAsync(record => record.RequestId == request.Id, ct))
        {
            throw RefusalException.Invalid(TermsEditor.VpnField, "This request has its VPN record already.");
        }
    }
}

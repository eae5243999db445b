using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Model;

namespace Uar.Portal.Importing.Portal.Requests;

/// <summary>
/// Requests that no longer wait. They get no instance: only their decisions, their history and, if approved, their grant.
/// </summary>
[Scoped]
internal sealed class FinishedRequests(
    UarDb db, ImportRun run, RequestAccounts accounts, OldDecisions decisions, ImportedGrants grants, RequestHistory history)
{
    private Dictionary<string, List<string>> _groups = [];

    public async Task ReadAsync(CancellationToken ct) => _groups = await db.Resources
        .Where(resource => resource.Key == ShippedResources.Campus || resource.Key == ShippedResources.Guest)
        .ToDictionaryAsync(resource => resource.Key, resource => resource.Groups, ct);

    /// <returns>Null unless it was approved.</returns>
    public Grant? Add(OldRequest old, Request request)
    {
        var account = accounts.Bind(old, request);
        if (old.VerifiedAt is { } verified && !old.IsDirect)
        {
            Tell(request, verified, HistoryKind.StepDone, "E-mail address confirmed");
        }

        if (old.Referral is { } referral)
        {
            decisions.Add(request, OldDecisions.Referred, referral, "director", stage: 0);
        }

        var element = old.IsDirect ? Definition.None.Process.Start.Id : old.Referral is null ? "director" : "faculty";
        if (old.IsApproved)
        {
            var approval = decisions.Add(request, Outcomes.Approved, old.Approval, element, stage: 1);
            Close(request, RequestStatus.Approved, approval.At);
            return AddGrant(old, request, approval.Id, account);
        }

        if (old.Status == RequestStatus.Rejected)
        {
            Close(request, RequestStatus.Rejected, decisions.Add(request, Outcomes.Rejected, old.Rejection, element, stage: 1).At);
        }
        else if (old.Status == RequestStatus.PendingVerification)
        {
            run.Report.Note("These requests can no longer be confirmed, and came in as expired.", old.Label);
            Close(request, RequestStatus.Expired, old.LinkExpiresAt < run.Now ? old.LinkExpiresAt : run.Now);
        }
        else
        {
            run.Report.Note(
                "These requests have a status that Uar does not know, or no address, and came in as cancelled.",
                $"{old.Label} ({old.Status})");
            request.StopReason = $"Its status in the portal was \"{old.Status}\"";
            Close(request, RequestStatus.Cancelled, old.Row.UpdatedAt);
        }

        return null;
    }

    /// <summary>Binds a grant that an earlier run imported without an account to the account, if it is found now.</summary>
    public async Task BindAsync(OldRequest old, CancellationToken ct)
    {
        var grant = await db.Grants.SingleAsync(each => each.CurrentRequestId == old.Id, ct);
        if (accounts.Bind(old, (await db.Requests.FindAsync([old.Id], ct))!, earlier: grant) is not var (entry, origin))
        {
            return;
        }

        grant.Groups = GroupsOf(old, entry, origin);
        await grants.RebindAsync(grant, accounts.PersonOf(entry)!, ct);
        run.Report.Note("These accounts, which an earlier run did not find, are now bound to their grants.", entry.Username);
    }

    private Grant AddGrant(OldRequest old, Request request, string decisionId, (DirectoryAccount Entry, AccountOrigin Origin)? account)
    {
        var (approval, entry) = (old.Approval, account?.Entry);

        // A created account's expiry follows its grant, so an earlier expiry that someone set in the directory becomes the grant's end.
        var end = account is (_, AccountOrigin.Created) && entry!.ExpiresAt is { } expiry && !(old.End <= expiry) ? expiry : old.End;
        var grant = new Grant
        {
            RequestId = request.Id,
            PersonId = accounts.HolderOf(old, request),
            ResourceKey = old.ResourceKey,
            Groups = account is var (found, origin) ? GroupsOf(old, found, origin) : [.. _groups[old.ResourceKey]],
            From = Earlier(Earlier(approval.At, run.Now), end),
            Until = end,
            State = GrantState.Live,
            IsDirect = old.IsDirect,
            DecisionIds = [decisionId],
            ApprovedBy = [approval.By],
        };
        TellOfLifecycle(old, request);
        if (accounts.DisablingOf(old) is { } disabling)
        {
            End(grant, disabling);
        }

        if (entry is not null && entry.Enabled != (grant.State == GrantState.Live))
        {
            run.Report.Note(
                entry.Enabled
                    ? "The portal disabled these accounts, but they are enabled in the directory. Their grants came in as ended."
                    : "These accounts have access in the portal, but are disabled in the directory. Uar does not enable them.",
                entry.Username);
        }

        if (grant.State == GrantState.Live && end > run.Now && entry?.ExpiresAt > end.Value.AddDays(1))
        {
            run.Report.Note(
                "These accounts expire later in the directory than in the portal. Their access ends on the portal's date: "
                + "give them more if that is meant.",
                entry.Username);
        }

        grants.Add(grant);
        return grant;
    }

    private void End(Grant grant, StaffAct disabling)
    {
        var at = Earlier(disabling.At < grant.From ? grant.From : disabling.At, run.Now);
        (grant.State, grant.EndedEarly, grant.RemovedAt) = (GrantState.Ended, !(grant.Until <= at), at);
        grant.EndReason = GrantLedger.TimeIsUp;
        if (grant.EndedEarly)
        {
            (grant.Until, grant.EndedBy, grant.EndReason) = (at, disabling.By, disabling.Comment ?? "the account was disabled");
        }
    }

    /// <summary>
    /// The grant's groups: only those that the account is in, since reconciliation would add it to any others. The portal's CSV batches put
    /// guests into the campus group, so that one is included too, and ends with the grant.
    /// </summary>
    private List<string> GroupsOf(OldRequest old, DirectoryAccount entry, AccountOrigin origin) =>
        entry.HeldOf(
            _groups[old.ResourceKey].Concat(origin == AccountOrigin.Created && old.IsDirect ? _groups[ShippedResources.Campus] : []));

    private void TellOfLifecycle(OldRequest old, Request request)
    {
        (StaffAct? Act, string What)[] changes =
        [
            (old.Act("adDisabled", old.Row.TextOrNull("adDisabledReason")), "Account disabled"),
            (old.Act("adEnabled"), "Account enabled again"),
            (old.Act("vpnRevoked", old.Row.TextOrNull("vpnRevokedReason")), "VPN access revoked"),
            (old.Act("vpnRestored"), "VPN access restored"),
        ];
        foreach (var (act, what) in changes.Where(change => change.Act is not null).OrderBy(change => change.Act!.At))
        {
            Tell(request, act!.At, HistoryKind.Change, act.Comment is null ? what : $"{what}: {act.Comment}", act.By);
        }
    }

    private void Close(Request request, string status, DateTimeOffset at)
    {
        (request.Status, request.ClosedAt) = (status, at);
        Tell(request, at, HistoryKind.Ended, $"Request {status}");
    }

    private void Tell(Request request, DateTimeOffset at, HistoryKind kind, string text, string? actor = null)
    {
        history.BackdatedTo = at;
        history.Add(request.Id, kind, text, actor);
    }

    private static DateTimeOffset Earlier(DateTimeOffset time, DateTimeOffset? other) => other < time ? other.Value : time;
}

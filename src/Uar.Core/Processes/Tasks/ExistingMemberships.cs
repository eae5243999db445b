using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Terms;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Processes.Tasks;

/// <summary>
/// Finds memberships that the requester has already. Approvers are warned, because a grant takes them over and removes them when it ends.
/// </summary>
[Scoped]
public sealed class ExistingMemberships(
    UarDb db, IDirectory directory, QuickCalls calls, Entitlements entitlements, GrantPeriods periods, TermExpressions terms)
{
    /// <summary>The names of the request's groups and entitlements that its person has without a grant.</summary>
    /// <param name="proposedId">The existing account that approving would link, if any.</param>
    public async Task<IReadOnlyList<string>> OfAsync(Run run, string? proposedId, CancellationToken ct)
    {
        if ((proposedId ?? run.Request.LinkedDirectoryId ?? run.Request.RequesterId) is not { } accountId
            || run.Resource is not { } resource || resource.Groups.Count + resource.Entitlements.Count == 0
            || periods.Preview(run) is not { } period)
        {
            return [];
        }

        // Leaves out what Uar has given, or is removing.
        var managed = await db.Assignments.Where(each => each.Person.DirectoryId == accountId)
            .Where(each => each.Wanted == Wanted.Present || each.State != AssignmentState.Confirmed)
            .Select(each => each.EntitlementId).ToListAsync(ct);
        var names = new List<string>();
        foreach (var dn in run.Terms is null ? resource.Groups : terms.GroupsOf(resource, run.Terms.At(period.From)))
        {
            var known = await entitlements.FindAsync(TargetKeys.Directory, dn, ct);
            if (!managed.Contains(known?.Id ?? "") && await directory.FindGroupAsync(known?.ExternalId ?? dn, ct) is { } group
                && await directory.MembershipAsync(accountId, group.Id, ct) is Membership.Direct or Membership.Primary)
            {
                names.Add(group.Name);
            }
        }

        List<string> others = [.. resource.Entitlements.Select(each => each.Id).Except(managed)];
        return others.Count == 0 ? names : [.. names, .. await ElsewhereAsync(accountId, others, ct)];
    }

    /// <summary>
    /// The entitlements outside the directory that the account has. A target that does not answer in time is skipped, so as not to delay a
    /// decision.
    /// </summary>
    private async Task<IEnumerable<string>> ElsewhereAsync(string accountId, List<string> ids, CancellationToken ct)
    {
        if (await directory.StandingOfAsync(accountId, ct) is not { } account)
        {
            return [];
        }

        var asked = await db.Entitlements.AsNoTracking().Among(each => each.Id, ids).ToListAsync(ct);
        var answers = await Task.WhenAll(asked.Select(each => calls.AskAsync(
            each.Target,
            (connector, limit) => ((ClientConnector)connector).IsHeldByAsync(each, account.Username, account.Email, limit), ct)));
        return asked.Zip(answers).Where(each => each.Second.Value).Select(each => each.First.Label);
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Terms;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Processes.Tasks;

/// <summary>A grant takes over a membership that was there before it, and ends it in its time. Approvers hear of that first.</summary>
[Scoped]
public sealed class ExistingMemberships(
    UarDb db, IDirectory directory, Entitlements entitlements, GrantPeriods periods, TermExpressions terms)
{
    /// <summary>The names of the request's groups that its person is in without a grant.</summary>
    /// <param name="proposedId">The existing account that approving would link, if any.</param>
    public async Task<IReadOnlyList<string>> OfAsync(Run run, string? proposedId, CancellationToken ct)
    {
        if ((proposedId ?? run.Request.LinkedDirectoryId ?? run.Request.RequesterId) is not { } accountId
            || run.Resource is not { Groups.Count: > 0 } resource || periods.Preview(run) is not { } period)
        {
            return [];
        }

        // What Uar has given, or is taking away, is no news.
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

        return names;
    }
}

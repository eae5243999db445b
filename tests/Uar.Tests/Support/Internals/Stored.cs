using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;

namespace Uar.Tests.Support.Internals;

/// <summary>Stored facts that no page and no route shows. Anything else is read through <see cref="SiteRecords"/>.</summary>
internal static class Stored
{
    /// <summary>
    /// For each person's access at an HTTP endpoint, what is wanted and where it stands, such as <c>Absent Confirmed</c>.
    /// </summary>
    public static async Task<List<string>> EndpointStatesAsync(TestSite site) =>
        (await site.DbAsync(db => db.Assignments.Where(each => each.Target == "group-hub").ToListAsync()))
            .ConvertAll(assignment => $"{assignment.Wanted} {assignment.State}");

    /// <summary>The id by which the request's one decision knows its decider.</summary>
    public static Task<string> DeciderIdAsync(TestSite site, string requestId) =>
        site.DbAsync(db => db.Decisions.Where(each => each.RequestId == requestId).Select(each => each.DeciderId).SingleAsync());

    /// <summary>True when the grant gives only some of its resource's groups, however many that has.</summary>
    public static Task<bool> IsNarrowedAsync(TestSite site, string grantId) =>
        site.DbAsync(db => db.Grants.Where(grant => grant.Id == grantId).Select(grant => grant.OnlyGroups != null).SingleAsync());

    /// <summary>The number of the one job that may work on the batch. Earlier ones find themselves replaced, and stop.</summary>
    public static Task<int> TurnOfBatchAsync(TestSite site, string batchId) =>
        site.DbAsync(db => db.Batches.Where(batch => batch.Id == batchId).Select(batch => batch.Turn).SingleAsync());

    public static Task<bool> IsMarkedAsEditedAsync(TestSite site, string resource) =>
        site.DbAsync(db => db.Resources.AnyAsync(each => each.Key == resource && each.EditedAt != null));

    /// <summary>The usernames of the accounts that live grants are tied to, in order. Null stands for a grant without one.</summary>
    public static Task<List<string?>> AccountsOfLiveGrantsAsync(TestSite site) => site.DbAsync(db => db.Grants
        .Where(grant => grant.State == GrantState.Live).Select(grant => grant.Holder!.DirectoryId == null ? null : grant.Holder.Username)
        .Order().ToListAsync());

    /// <summary>Numbers that differ once an import has added any row or changed any grant.</summary>
    public static Task<int[]> ImportFootprintAsync(TestSite site) => site.DbAsync(async db => new[]
    {
        await db.Terms.CountAsync(), await db.Requests.CountAsync(), await db.Grants.CountAsync(), await db.History.CountAsync(),
        await db.Accounts.CountAsync(), await db.Instances.CountAsync(), await db.AuditEvents.CountAsync(),
        await db.ImportedRows.CountAsync(), await db.Grants.SumAsync(grant => grant.Revision),
    });
}

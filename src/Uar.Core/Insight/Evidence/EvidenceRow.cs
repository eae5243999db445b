using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Insight.Reports;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Reviews;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Insight.Evidence;

/// <summary>One person's access to one resource: a grant, or a membership without one.</summary>
/// <param name="Reviews">The review rows about this access, with their outcomes.</param>
/// <param name="Removal">The state of the removal, in words. Null while the access has not been ended.</param>
/// <param name="RemovedAt">Set only when the target has shown or acknowledged that it is gone.</param>
public sealed record EvidenceRow(
    string Person,
    string Name,
    string Resource,
    GrantRecord? Grant,
    IReadOnlyList<ReviewItem> Reviews,
    string? Removal,
    DateTimeOffset? RemovedAt)
{
    public string Gives => Grant is null ? Reviews[0].Member!.GroupName : string.Join("; ", Grant.Groups.Concat(Grant.Entitlements));

    public string AllowedBy => Grant is null
        ? "Nobody: there was no grant"
        : string.Join("; ", Grant.Decisions.Select(each => $"{each.Name} ({each.Decider})")) + (Grant.IsDirect ? ", directly" : null);
}

/// <summary>Reads the rows of evidence, some hundreds at a time. The caller asks for permission.</summary>
[Scoped]
public sealed class EvidenceRows(UarDb db, GrantRecords records, Connectors connectors)
{
    private const int Chunk = 500;

    public async IAsyncEnumerable<List<EvidenceRow>> OfReviewAsync(string id, [EnumeratorCancellation] CancellationToken ct)
    {
        var all = db.ReviewItems.Where(item => item.ReviewId == id).OrderBy(item => item.Username).ThenBy(item => item.ResourceKey);
        foreach (var ids in (await all.Select(item => item.Id).ToListAsync(ct)).Chunk(Chunk))
        {
            var found = await db.ReviewItems.AsNoTracking().Among(item => item.Id, [.. ids]).ToDictionaryAsync(item => item.Id, ct);
            var items = ids.Select(each => found[each]).ToList();
            var grantIds = items.SelectMany(item => item.EarlierGrantIds.Append(item.GrantId)).OfType<string>().Distinct();
            var grants = (await records.ReadAsync([.. grantIds], period: null, ct)).ToDictionary(grant => grant.Id);
            var removals = await db.Assignments.AsNoTracking()
                .Among(each => each.Id, [.. items.Select(item => item.AssignmentId).OfType<string>()])
                .ToDictionaryAsync(each => each.Id, ct);
            yield return
            [
                .. items.SelectMany(item => item.EarlierGrantIds.Select(earlier => RowOf(grants[earlier], []))
                    .Append(item.GrantId is { } grantId
                        ? RowOf(grants[grantId], [item])
                        : RowOf(item, removals.GetValueOrDefault(item.AssignmentId ?? "")))),
            ];
        }
    }

    public async IAsyncEnumerable<List<EvidenceRow>> OfGrantsAsync(
        IQueryable<Grant> grants, ReportPeriod period, [EnumeratorCancellation] CancellationToken ct)
    {
        var all = grants.OrderBy(grant => grant.Holder!.Username).ThenBy(grant => grant.From);
        foreach (var ids in (await all.Select(grant => grant.Id).ToListAsync(ct)).Chunk(Chunk))
        {
            var items = (await db.ReviewItems.AsNoTracking().Among(item => item.GrantId, [.. ids]).ToListAsync(ct))
                .ToLookup(item => item.GrantId);
            yield return
            [
                .. (await records.ReadAsync(ids, period, ct)).Select(grant => RowOf(grant, [.. items[grant.Id].OrderBy(item => item.Id)])),
            ];
        }
    }

    private static EvidenceRow RowOf(GrantRecord grant, List<ReviewItem> reviews) =>
        new(grant.Person, grant.Name, grant.Resource, grant, reviews, grant.DescribeRemoval(), grant.RemovalConfirmedAt());

    private EvidenceRow RowOf(ReviewItem item, Assignment? removal)
    {
        var state = item.Choice != Choices.End ? (RemovalState?)null : removal switch
        {
            null => RemovalState.Blocked,
            _ when item.RemovedAt is not null => connectors.IsReadBack(removal.Target) ? RemovalState.Confirmed : RemovalState.Acknowledged,
            { Wanted: Wanted.Present } or { State: AssignmentState.Confirmed } => RemovalState.Overtaken,
            _ => removal.State == AssignmentState.Blocked ? RemovalState.Blocked : RemovalState.Pending,
        };
        return new EvidenceRow(
            item.Username, item.Name, item.ResourceKey, Grant: null, [item], GrantRecord.Describe(state), item.RemovedAt);
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>What became of an ended grant's access in its targets.</summary>
public enum RemovalState
{
    Pending,
    Blocked,

    /// <summary>Every target was read, and no longer shows it.</summary>
    Confirmed,

    /// <summary>Removed, but one of the targets cannot be read, and has only acknowledged the call.</summary>
    Acknowledged,

    /// <summary>Other grants gave the same access, so nothing was taken away.</summary>
    Continued,

    /// <summary>A later grant gave the same again while the removal was still open, so the access may never have gone.</summary>
    Overtaken,

    /// <summary>No target was looked at: the grant gave nothing in any, or had ended before it was imported or Uar was upgraded.</summary>
    Unchecked,
}

/// <summary>Works out whether an ended grant's access was removed. It must be derived, as a person's grants share assignments.</summary>
[Scoped]
public sealed class GrantRemovals(UarDb db, Connectors connectors)
{
    /// <returns>The state of each grant that has ended, by the grant's id.</returns>
    public async Task<Dictionary<string, RemovalState>> OfAsync(IEnumerable<Grant> grants, CancellationToken ct)
    {
        var ended = grants.Where(grant => grant.State == GrantState.Ended).ToList();
        var (given, spans) = await ReadAsync(ended, ct);
        return ended.ToDictionary(grant => grant.Id, grant => Of(grant, [.. given[grant.RequestId]], spans));
    }

    /// <summary>The ids of the assignments that were removed after this grant ended, and that a later grant has given again.</summary>
    public async Task<HashSet<string>> GivenAgainAsync(Grant grant, CancellationToken ct)
    {
        var (_, spans) = await ReadAsync(grant.RemovedAt is null ? [] : [grant], ct);
        var givenAgain = spans.Where(each => !WasCarriedOn(grant, each) && each.Any(span => span.From > grant.RemovedAt));
        return [.. givenAgain.Select(each => each.Key)];
    }

    private static bool WasCarriedOn(Grant grant, IEnumerable<GrantSpan> spans) =>
        spans.Any(span => span.GrantId != grant.Id && span.From <= grant.RemovedAt && !(span.Until <= grant.RemovedAt));

    private static bool CoversEnd(Grant grant, GrantSpan span) =>
        span.GrantId != grant.Id && span.From <= grant.Until && !(span.Until <= grant.Until);

    private RemovalState Of(Grant grant, List<Given> given, ILookup<string, GrantSpan> spans)
    {
        var taken = given.FindAll(each => !WasCarriedOn(grant, spans[each.AssignmentId]));
        return given.Count == 0 ? RemovalState.Unchecked
            : grant.RemovedAt is null ? given.Exists(each => each.IsRemovalBlocked) ? RemovalState.Blocked : RemovalState.Pending
                : given.Except(taken).Any(each => !spans[each.AssignmentId].Any(span => CoversEnd(grant, span))) ? RemovalState.Overtaken
                : taken.Count == 0 ? RemovalState.Continued
            : taken.TrueForAll(each => connectors.IsReadBack(each.Target)) ? RemovalState.Confirmed
            : RemovalState.Acknowledged;
    }

    /// <returns>What each of the grants' requests gave, and for each such assignment the grants that have ever given it.</returns>
    private async Task<(ILookup<string, Given> Given, ILookup<string, GrantSpan> Spans)> ReadAsync(List<Grant> ended, CancellationToken ct)
    {
        var requestIds = ended.ConvertAll(grant => grant.RequestId);
        var given = requestIds.Count == 0 ? [] : await db.AssignmentSources.Where(source => requestIds.Contains(source.RequestId))
            .Select(source => new Given(
                source.RequestId, source.AssignmentId, source.Assignment.Target,
                source.Assignment.Wanted == Wanted.Absent && source.Assignment.State == AssignmentState.Blocked))
            .ToListAsync(ct);
        var spans = given.Count == 0 ? [] : await (
            from source in db.AssignmentSources
            join grant in db.Grants on source.RequestId equals grant.RequestId
            where db.AssignmentSources.Any(own => own.AssignmentId == source.AssignmentId && requestIds.Contains(own.RequestId))
                && grant.State != GrantState.Scheduled && (grant.Until == null || grant.Until > grant.From)
            select new GrantSpan(source.AssignmentId, grant.Id, grant.From, grant.Until)).ToListAsync(ct);
        return (given.ToLookup(each => each.RequestId), spans.ToLookup(each => each.AssignmentId));
    }

    private sealed record Given(string RequestId, string AssignmentId, string Target, bool IsRemovalBlocked);

    private sealed record GrantSpan(string AssignmentId, string GrantId, DateTimeOffset From, DateTimeOffset? Until);
}

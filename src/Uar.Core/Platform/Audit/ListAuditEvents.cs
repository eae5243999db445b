using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <param name="IsGenuine">Whether the signature matches the content. Only a verification checks the position in the chain.</param>
public sealed record AuditDetail(AuditEvent Event, bool IsGenuine, string CloudEvent);

[Scoped]
public sealed class ListAuditEvents(UarDb db, Gate gate, AuditKeys keys, AuditCloudEvents format)
{
    private static readonly SortKeys<AuditEvent> SortKeys = new()
    {
        ["id"] = entry => entry.Id,
        ["at"] = entry => entry.At,
        ["type"] = entry => entry.Type,
        ["actor"] = entry => entry.Actor,
    };

    /// <summary>Lists events, by default sorted by time rather than id, because imported events are old but have new ids.</summary>
    public async Task<Paged<AuditEvent>> RunAsync(AuditFilter filter, Paging paging, CancellationToken ct)
    {
        var (events, order) = (await OpenAsync(ct), string.IsNullOrEmpty(paging.SortBy) ? paging with { SortBy = "at" } : paging);
        var groups = paging.SortBy == "type" ? (await TypesInUseAsync(ct)).Select(IsOfType) : null;
        return await order.ApplyAsync(events.Matching(filter), SortKeys, groups, ct);
    }

    public async Task<List<string>> TypesInUseAsync(CancellationToken ct)
    {
        await OpenAsync(ct);
        return await db.ValuesInUseAsync(nameof(db.AuditEvents), nameof(AuditEvent.Type), ct);
    }

    public async Task<AuditDetail> ShowAsync(long id, CancellationToken ct) =>
        await (await OpenAsync(ct)).FirstOrDefaultAsync(entry => entry.Id == id, ct) is { } found
            ? new AuditDetail(found, keys.IsGenuine(found), format.TextOf(found))
            : throw RefusalException.NotFound("event");

    private static Expression<Func<AuditEvent, bool>> IsOfType(string type) => entry => entry.Type == EF.Constant(type);

    private async Task<IQueryable<AuditEvent>> OpenAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Audit), ct);
        return db.AuditEvents.AsNoTracking();
    }
}

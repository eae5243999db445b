using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Storage;

namespace Uar.Core.Audit;

/// <param name="From">Events at this time count; those at <paramref name="Until"/> do not.</param>
public sealed record AuditFilter(
    string? Type = null,
    string? Actor = null,
    string? TargetKind = null,
    string? TargetId = null,
    DateTimeOffset? From = null,
    DateTimeOffset? Until = null);

[Scoped]
public sealed class ListAuditEvents(UarDb db, Gate gate)
{
    private static readonly SortKeys<AuditEvent> SortKeys = new()
    {
        ["id"] = entry => entry.Id,
        ["at"] = entry => entry.At,
        ["type"] = entry => entry.Type,
        ["actor"] = entry => entry.Actor,
    };

    public async Task<Paged<AuditEvent>> RunAsync(AuditFilter filter, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Audit), ct);
        var (actor, from, until) = (filter.Actor?.ToLowerInvariant(), filter.From?.ToUniversalTime(), filter.Until?.ToUniversalTime());
        var events = db.AuditEvents.AsNoTracking()
            .Where(entry => string.IsNullOrEmpty(filter.Type) || entry.Type == filter.Type)
            .Where(entry => string.IsNullOrEmpty(actor) || entry.Actor == actor)
            .Where(entry => string.IsNullOrEmpty(filter.TargetKind) || entry.TargetKind == filter.TargetKind)
            .Where(entry => string.IsNullOrEmpty(filter.TargetId) || entry.TargetId == filter.TargetId)
            .Where(entry => (from == null || entry.At >= from) && (until == null || entry.At < until));
        return await paging.ApplyAsync(events, SortKeys, ct);
    }
}

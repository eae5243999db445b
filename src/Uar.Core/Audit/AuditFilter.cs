using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Errors;
using Uar.Workflows.Time;

namespace Uar.Core.Audit;

/// <param name="From">Events at this time count; those at <paramref name="Until"/> do not.</param>
public sealed record AuditFilter(
    string? Type = null,
    string? Actor = null,
    string? TargetKind = null,
    string? TargetId = null,
    DateTimeOffset? From = null,
    DateTimeOffset? Until = null)
{
    /// <summary>Takes typed days, which both count whole, or ISO 8601 times.</summary>
    public AuditFilter During(string? from, string? until, TimeZoneInfo zone) => this with
    {
        From = string.IsNullOrWhiteSpace(from) ? null : SiteTime.TryParseStart(from, zone, out var start) ? start : throw NoTime("from"),
        Until = string.IsNullOrWhiteSpace(until) ? null : SiteTime.TryParseEnd(until, zone, out var end) ? end : throw NoTime("until"),
    };

    private static RefusalException NoTime(string field) =>
        RefusalException.Invalid(field, $"'{field}' must be a day such as 2026-03-03, or an ISO 8601 time.");
}

internal static class AuditQueries
{
    private const int LongestText = 200;
    private const int BatchSize = 500;

    public static IQueryable<AuditEvent> Matching(this IQueryable<AuditEvent> events, AuditFilter filter)
    {
        var type = UserText.Optional(filter.Type, "type", LongestText);
        var actor = UserText.Optional(filter.Actor, "actor", LongestText)?.ToLowerInvariant();
        var kind = UserText.Optional(filter.TargetKind, "targetKind", LongestText);
        var id = UserText.Optional(filter.TargetId, "targetId", LongestText);
        var (from, until) = (filter.From?.ToUniversalTime(), filter.Until?.ToUniversalTime());
        return from >= until
            ? throw RefusalException.Invalid("until", "The period must end after it starts.")
            : events
                .Where(entry => type == null || entry.Type == type)
                .Where(entry => actor == null || entry.Actor == actor)
                .Where(entry => kind == null || entry.TargetKind == kind)
                .Where(entry => id == null || entry.TargetId == id)
                .Where(entry => (from == null || entry.At >= from) && (until == null || entry.At < until));
    }

    /// <summary>By id. A slow reader holds neither a connection nor more than one batch.</summary>
    public static async IAsyncEnumerable<AuditEvent> InBatchesAsync(
        this IQueryable<AuditEvent> events, [EnumeratorCancellation] CancellationToken ct)
    {
        var rest = events;
        while (await rest.AsNoTracking().OrderBy(entry => entry.Id).Take(BatchSize).ToListAsync(ct) is [.., var last] batch)
        {
            foreach (var entry in batch)
            {
                yield return entry;
            }

            rest = events.Where(entry => entry.Id > last.Id);
        }
    }
}

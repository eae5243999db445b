using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <param name="From">Events at this time count; those at <paramref name="Until"/> do not.</param>
/// <param name="Search">A part of the type, actor, id, address or details.</param>
public sealed record AuditFilter(
    string? Type = null,
    string? Actor = null,
    string? TargetKind = null,
    string? TargetId = null,
    DateTimeOffset? From = null,
    DateTimeOffset? Until = null,
    string? Search = null,
    string? ActorPart = null,
    bool? Succeeded = null)
{
    public AuditFilter During(string? from, string? until, TimeZoneInfo zone) =>
        this with { From = TypedPeriod.Start(from, zone), Until = TypedPeriod.End(until, zone) };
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
        var actorPart = UserText.Optional(filter.ActorPart, "actorPart", LongestText)?.ToLowerInvariant();
        if (UserText.Optional(filter.Search, "search", LongestText) is { } text)
        {
            events = events.Mentioning(text);
        }

        if (filter.Succeeded is { } succeeded)
        {
            events = events.Where(succeeded ? AuditOutcome.Success : AuditOutcome.Failure);
        }

        return from >= until
            ? throw RefusalException.Invalid("until", "The period must end after it starts.")
            : events
                .Where(entry => type == null || entry.Type == type)
                .Where(entry => actor == null || entry.Actor == actor)
                .Where(entry => actorPart == null || entry.Actor!.Contains(actorPart))
                .Where(entry => kind == null || entry.TargetKind == kind)
                .Where(entry => id == null || entry.TargetId == id)
                .Where(entry => (from == null || entry.At >= from) && (until == null || entry.At < until));
    }

    /// <summary>Streams the events in id order, in batches, so that a slow reader holds no connection and only one batch.</summary>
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

    private static IQueryable<AuditEvent> Mentioning(this IQueryable<AuditEvent> events, string text)
    {
        // Details are stored as JSON, with accents and some signs escaped. SQL cannot lower-case an escape, so search for both spellings.
        static string InJson(string words) => StoredJson.Write(words)[1..^1].ToLowerInvariant();
        var part = text.ToLowerInvariant();
        var (asTyped, lowered) = (InJson(text), InJson(part));
#pragma warning disable CA1304, CA1311, CA1862 // This runs as SQL, which has no overload with a culture.
        return events.Where(entry =>
            entry.Type.Contains(part) || entry.Actor!.Contains(part)
                || entry.TargetId.ToLower().Contains(part) || entry.Address!.Contains(part)
            || entry.After!.ToLower().Contains(asTyped) || entry.Before!.ToLower().Contains(asTyped)
            || (asTyped != lowered && (entry.After!.ToLower().Contains(lowered) || entry.Before!.ToLower().Contains(lowered))));
#pragma warning restore CA1304, CA1311, CA1862
    }
}

using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Reports;

/// <summary>Reconstructs a grant's past from its sealed audit events, as its row holds only the current state.</summary>
internal sealed class GrantTrail(Grant grant, IEnumerable<AuditEvent> events)
{
    public const string Ended = "grant.ended";
    public const string Moved = "grant.moved";
    public const string Regrouped = "grant.regrouped";

    public static readonly string[] Types =
        ["grant.scheduled", "grant.started", GrantLedger.Imported, GrantLedger.Transferred, Ended, Moved, Regrouped];

    // PostgreSQL keeps times less finely than the events' JSON does.
    private static readonly TimeSpan Rounding = TimeSpan.FromMilliseconds(1);

    private readonly List<Entry> _entries = [.. events.Select(each => new Entry(each, Read(each.Before), Read(each.After)))];

    public IReadOnlyList<long> EventIds => [.. _entries.Select(entry => entry.Event.Id)];

    public DateTimeOffset? UntilAsPlannedAt(DateTimeOffset time) =>
        Since(time).FirstOrDefault(entry => entry.Event.Type is Moved or Ended) is { } next ? next.Before.Until : grant.Until;

    public IReadOnlyList<string> GroupsDuring(ReportPeriod period) => During(period, grant.Groups, logged => logged.Groups);

    public IReadOnlyList<EntitlementRef> EntitlementsDuring(ReportPeriod period) =>
        [.. During(period, grant.Entitlements, logged => logged.Entitlements ?? []).DistinctBy(each => each.Id)];

    public IReadOnlyList<Amendment> AmendmentsSince(DateTimeOffset time, SiteSettings site) =>
    [
        .. from entry in _entries
           where entry.Event.At >= time
           let text = Describe(entry, site)
           where text is not null
           select new Amendment(entry.Event.Id, entry.Event.At, entry.Event.Actor, text),
    ];

    /// <param name="deciders">The usernames in the stored decisions that the grant names.</param>
    /// <param name="formerNames">The holder's former names. Older events identify the holder by name only.</param>
    public IReadOnlyList<string> Discrepancies(IEnumerable<string> deciders, IEnumerable<string> formerNames)
    {
        if (_entries.FindLast(entry => entry.Event.Type != Regrouped)?.After is not { } logged)
        {
            return ["no event records this grant"];
        }

        // A scheduled grant can move to another term's groups without an event, so its groups are not compared.
        var groups = grant.State == GrantState.Scheduled ? null : _entries[^1].After.Groups;
        var isHolder = logged.PersonId is { } id
            ? id == grant.PersonId
            : formerNames.Concat([grant.Holder!.Username, grant.Holder.Email]).Contains(logged.Person);
        (bool Agrees, string Otherwise)[] checks =
        [
            (logged.RequestId == grant.RequestId, "another request"),
            (isHolder, "another holder"),
            (logged.Resource == grant.ResourceKey, "another resource"),
            (Same(logged.From, grant.From), "another start"),
            (Same(logged.Until, grant.Until), "another end"),
            (groups?.SequenceEqual(grant.Groups) != false, "other groups"),
            ((_entries[^1].After.Entitlements ?? []).SequenceEqual(grant.Entitlements), "other entitlements"),
            ((logged.ApprovedBy ?? []).ToHashSet().SetEquals(deciders), "other approvers"),
        ];
        return [.. checks.Where(check => !check.Agrees).Select(check => $"the log has {check.Otherwise}")];
    }

    private static bool Same(DateTimeOffset? one, DateTimeOffset? other) => one == other || (one - other)?.Duration() < Rounding;

    private static Logged Read(string? json)
    {
        try
        {
            return StoredJson.Read<Logged>(json ?? "{}");
        }
        catch (System.Text.Json.JsonException)
        {
            // An event that was tampered with shows as a discrepancy, and must not take the report down.
            return new Logged();
        }
    }

    private static string Names(Logged logged) => string.Join(", ", (logged.Groups ?? []).Select(DistinguishedName.CommonName)
        .Concat((logged.Entitlements ?? []).Select(each => each.ToString())).DefaultIfEmpty("none"));

    private static string? Describe(Entry entry, SiteSettings site)
    {
        string End(DateTimeOffset? end) => end is { } time ? site.FormatEnd(time) : "no end";
        var (before, after) = (entry.Before, entry.After);
        return entry.Event.Type switch
        {
            Regrouped => $"Groups changed from {Names(before)} to {Names(after)}",
            Moved when Same(before.Until, after.Until) => $"Start moved to {site.Format(after.From ?? default)}",
            Moved => $"End moved from {End(before.Until)} to {End(after.Until)}",
            Ended when !Same(before.Until, after.Until) => $"Ended early: {after.EndReason}",
            _ => null,
        };
    }

    private List<T> During<T>(ReportPeriod period, List<T> now, Func<Logged, List<T>?> read)
    {
        var changes = Since(period.First).Where(entry => entry.Event.Type == Regrouped).ToList();
        var gained = changes.Where(entry => entry.Event.At <= period.Last).SelectMany(entry => read(entry.After) ?? []);
        return [.. ((changes is [var first, ..] ? read(first.Before) : null) ?? now).Union(gained)];
    }

    private IEnumerable<Entry> Since(DateTimeOffset time) => _entries.Where(entry => entry.Event.At > time && entry.Event.At > grant.From);

    private sealed record Entry(AuditEvent Event, Logged Before, Logged After);

    private sealed record Logged(
        string? RequestId = null,
        string? PersonId = null,
        string? Person = null,
        string? Resource = null,
        List<string>? Groups = null,
        List<EntitlementRef>? Entitlements = null,
        DateTimeOffset? From = null,
        DateTimeOffset? Until = null,
        List<string>? ApprovedBy = null,
        string? EndReason = null);
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Reports;

public static class ChangeKinds
{
    public const string Started = "started";
    public const string Expired = "expired";
    public const string EndedEarly = "ended-early";
    public const string Moved = "moved";
    public const string Regrouped = "regrouped";

    public static readonly IReadOnlyList<string> All = [Started, Expired, EndedEarly, Moved, Regrouped];

    public static string Describe(string kind) => kind switch
    {
        Started => "Started",
        Expired => "Expired",
        EndedEarly => "Ended early",
        Moved => "Dates moved",
        _ => "Groups changed",
    };
}

/// <param name="By">The usernames of those who made the change. Null for a change by a timer or a background job.</param>
public sealed record AccessChange(DateTimeOffset At, string Kind, string? By, string? Detail, GrantRecord Grant)
{
    public bool IsEnd() => Kind is ChangeKinds.Expired or ChangeKinds.EndedEarly;
}

/// <summary>Every start, end and amendment of access between two dates, also of access that came and went between them.</summary>
[Scoped]
public sealed class ChangeReport(UarDb db, Gate gate, GrantRecords records, SiteSettings site, TimeProvider clock)
{
    private static readonly SortKeys<ReportRow> SortKeys = new() { ["id"] = row => row.Key, ["at"] = row => row.At };

    public async Task<Paged<AccessChange>> RunAsync(string? from, string? to, ReportFilter filter, Paging paging, CancellationToken ct)
    {
        var (_, rows) = await OpenAsync(from, to, filter, ct);
        var page = await (paging with { SortBy = paging.SortBy ?? "at" }).ApplyAsync(rows, SortKeys, ct);
        return new(await DescribeAsync(page.Items, ct), page.Total);
    }

    /// <summary>How many changes there are of each kind.</summary>
    public async Task<IReadOnlyDictionary<string, int>> TotalsAsync(string? from, string? to, ReportFilter filter, CancellationToken ct) =>
        await (await OpenAsync(from, to, filter, ct)).Rows.GroupBy(row => row.Kind).Select(kind => new { kind.Key, Count = kind.Count() })
            .ToDictionaryAsync(kind => kind.Key, kind => kind.Count, ct);

    /// <remarks>Starts and ends go by the grant's own dates: their events are late when Uar was not running at the time.</remarks>
    internal async Task<(ReportPeriod Period, IQueryable<ReportRow> Rows)> OpenAsync(
        string? from, string? to, ReportFilter filter, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Audit), ct);
        var now = clock.GetUtcNow();
        var period = ReportPeriod.Between(from, to, site, now);
        var (first, last) = (period.First, period.Last < now ? period.Last : now);
        var grants = await filter.GrantsInAsync(db, ct);
        var starts = grants.Where(grant => grant.From >= first && grant.From <= last)
            .Select(grant => new ReportRow
            {
                Key = grant.Id + "a",
                At = grant.From,
                GrantId = grant.Id,
                Kind = ChangeKinds.Started,
                Event = 0,
            });
        var ends = grants.Where(grant => grant.Until >= first && grant.Until <= last).Select(grant => new ReportRow
        {
            Key = grant.Id + "c",
            At = grant.Until!.Value,
            GrantId = grant.Id,
            Kind = grant.EndedEarly ? ChangeKinds.EndedEarly : ChangeKinds.Expired,
            Event = 0,
        });
        var amendments = db.AuditEvents
            .Where(each => each.TargetKind == Kinds.Grant && (each.Type == GrantTrail.Moved || each.Type == GrantTrail.Regrouped))
            .Where(each => each.At >= first && each.At <= last && grants.Any(grant => grant.Id == each.TargetId))
            .Select(each => new ReportRow
            {
                Key = each.TargetId + "b" + each.Id,
                At = each.At,
                GrantId = each.TargetId,
                Kind = each.Type == GrantTrail.Moved ? ChangeKinds.Moved : ChangeKinds.Regrouped,
                Event = each.Id,
            });
        return (period, starts.Concat(ends).Concat(amendments));
    }

    internal async Task<IReadOnlyList<AccessChange>> DescribeAsync(IReadOnlyList<ReportRow> rows, CancellationToken ct)
    {
        var grants = (await records.ReadAsync([.. rows.Select(row => row.GrantId).Distinct()], period: null, ct))
            .ToDictionary(grant => grant.Id);
        return [.. rows.Select(row => Describe(row, grants[row.GrantId]))];
    }

    private AccessChange Describe(ReportRow row, GrantRecord grant)
    {
        if (row.Kind == ChangeKinds.Started)
        {
            var length = grant.PlannedUntil is { } end ? $"Until {site.FormatEnd(end)}" : "Without an end";
            return new(row.At, row.Kind, string.Join(", ", grant.Decisions.Select(decision => decision.Decider)), length, grant);
        }

        var amendment = row.Kind == ChangeKinds.EndedEarly && grant.Amendments is [.., var final]
            ? final
            : grant.Amendments.FirstOrDefault(each => each.Event == row.Event);
        return new(row.At, row.Kind, amendment?.By, amendment?.Text, grant);
    }
}

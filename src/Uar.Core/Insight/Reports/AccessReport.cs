using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Reports;

/// <param name="Vanished">
/// How many grants, of any resource, the audit log says had started by then, and the database no longer holds.
/// </param>
/// <param name="Lingering">Holders whose grant had ended, but whose removal was not yet confirmed.</param>
public sealed record AccessTotals(int People, int Direct, int Vanished, IReadOnlyList<string> Lingering);

/// <summary>Who had access on a day or at a time, and who allowed it.</summary>
[Scoped]
public sealed class AccessReport(UarDb db, Gate gate, GrantRecords records, SiteSettings site, TimeProvider clock)
{
    // Removals take a moment. Without this allowance, access that ends at midnight would show as lingering on the next day.
    private static readonly TimeSpan UsualDelay = TimeSpan.FromMinutes(5);

    private static readonly SortKeys<Grant> SortKeys = new()
    {
        ["id"] = grant => grant.Id,
        ["person"] = grant => grant.Holder!.Username,
        ["resource"] = grant => grant.ResourceKey,
        ["from"] = grant => grant.From,
    };

    public async Task<Paged<GrantRecord>> RunAsync(string? at, ReportFilter filter, Paging paging, CancellationToken ct)
    {
        var (period, grants) = await OpenAsync(at, filter, ct);
        var order = paging with { SortBy = paging.SortBy ?? "person", SortOrder = paging.SortOrder ?? "asc" };
        var page = await order.ApplyAsync(grants.AsNoTracking(), SortKeys, ct);
        return new(await records.ReadAsync([.. page.Items.Select(grant => grant.Id)], period, ct), page.Total);
    }

    public async Task<AccessTotals> TotalsAsync(string? at, ReportFilter filter, CancellationToken ct)
    {
        var (period, grants) = await OpenAsync(at, filter, ct);
        return new(
            await grants.Select(grant => grant.PersonId).Distinct().CountAsync(ct),
            await grants.CountAsync(grant => grant.IsDirect, ct),
            await db.AuditEvents.Where(each => each.TargetKind == Kinds.Grant && each.Type == "grant.started" && each.At <= period.Last)
                .CountAsync(each => !db.Grants.Any(grant => grant.Id == each.TargetId), ct),
            await LingeringAsync(period.First, filter, grants, ct));
    }

    internal async Task<(ReportPeriod Period, IQueryable<Grant> Grants)> OpenAsync(string? at, ReportFilter filter, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Audit), ct);
        var period = ReportPeriod.At(at, site, clock.GetUtcNow());
        var grants = await filter.GrantsInAsync(db, ct);
        return (period, grants.Where(grant => grant.From <= period.Last && (grant.Until == null || grant.Until > period.First)));
    }

    private async Task<IReadOnlyList<string>> LingeringAsync(
        DateTimeOffset time, ReportFilter filter, IQueryable<Grant> listed, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var (before, after, overdue) = (time - UsualDelay, time + UsualDelay, now - UsualDelay);
        return time > now ? [] : await (await filter.GrantsInAsync(db, ct))
            .Where(grant => grant.Holder!.DirectoryId != null && grant.Until <= time && (grant.RemovedAt == null || grant.RemovedAt > time))
            .Where(grant => grant.RemovedAt == null ? grant.Until < overdue : grant.RemovedAt > (grant.Until < before ? time : after))
            .Where(grant => !listed.Any(other => other.PersonId == grant.PersonId && other.ResourceKey == grant.ResourceKey))
            .Select(grant => grant.Holder!.Username).Distinct().OrderBy(person => person).ToListAsync(ct);
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Requests;

/// <summary>Exports the whole filtered request list as CSV, in its order. The UAR Portal's columns come first.</summary>
[Scoped]
public sealed class ExportRequests(UarDb db, Gate gate, ListRequests list, CsvExport export, SiteSettings site, TimeProvider clock)
{
    private CsvColumns<Row> Columns => new()
    {
        ["Date"] = row => row.Request.CreatedAt,
        ["Name"] = row => row.Request.Name,
        ["Email"] = row => row.Request.Email,
        ["Type"] = row => row.Request.Email is not { } email ? null : site.IsInternal(email) ? "Internal" : "External",
        ["Event"] = row => row.Event,
        ["Institution"] = row => row.Request.Answers.GetValueOrDefault("institution"),
        ["Access Ends"] = row => row.GrantedUntil ?? row.Request.Until,
        ["Status"] = row => row.Request.Status,
        ["Verified"] = row => row.Request.VerifiedAt is null ? "No" : "Yes",
        ["Username"] = row => row.Request.Username,
        ["Resource"] = row => row.Request.ResourceKey,
        ["Request"] = row => row.Request.Id,
    };

    public async Task<CsvFile> RunAsync(RequestFilter filter, Paging order, CancellationToken ct)
    {
        var target = Target.All(Kinds.Request);
        var requests = await list.QueryAsync(await gate.RequireAsync(Actions.ViewAll, target, ct), seesAll: true, filter, ct);
        var rows = order.Sort(requests, ListRequests.SortKeys(seesAll: true)).Select(request => new Row(
            request,
            db.Events.Where(item => item.Id == request.EventId).Select(item => item.Name).FirstOrDefault(),
            db.Grants.Where(grant => grant.CurrentRequestId == request.Id).Select(grant => grant.Until).FirstOrDefault()));
        var today = TimeZoneInfo.ConvertTime(clock.GetUtcNow(), site.TimeZone);
        var name = FormattableString.Invariant($"access_requests_{today:yyyy-MM-dd}");
        return await export.WriteAsync(name, target, Columns, rows.AsAsyncEnumerable(), ct);
    }

    private sealed record Row(Request Request, string? Event, DateTimeOffset? GrantedUntil);
}

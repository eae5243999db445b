using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Settings;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Vpn;

[Scoped]
public sealed class ExportVpnRecords(ViewVpnRecords view, CsvExport export, SiteSettings site, TimeProvider clock)
{
    private static readonly CsvColumns<VpnRecord> Columns = new()
    {
        ["Username"] = record => record.Username,
        ["Name"] = record => record.Name,
        ["Email"] = record => record.Email,
        ["Portal Type"] = record => record.Portal,
        ["Status"] = record => record.State.ToString().ToLowerInvariant(),
        ["Created"] = record => record.CreatedAt,
        ["Created By"] = record => record.CreatedBy,
        ["Expires"] = record => record.ExpiresAt,
        ["Faculty Approved"] = record => record.FacultyApproved ? "Yes" : "No",
    };

    public async Task<CsvFile> RunAsync(VpnFilter filter, CancellationToken ct)
    {
        var records = (await view.MatchingAsync(filter, ct)).OrderBy(record => record.Username).AsAsyncEnumerable();
        var today = site.LastDayInput(clock.GetUtcNow());
        return await export.WriteAsync($"vpn_accounts_{today}", Target.All(Kinds.Vpn), Columns, records, ct);
    }
}

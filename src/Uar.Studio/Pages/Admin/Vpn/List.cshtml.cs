using Microsoft.AspNetCore.Http;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Studio.Pages.Admin.Vpn;

public sealed class ListModel(ViewVpnRecords view) : VpnPage
{
    public VpnFilter Filter => FilterOf(Request.Query);

    public Paged<VpnRecord> Found { get; private set; } = null!;

    public Dictionary<VpnState, int> Counts { get; private set; } = [];

    public string ExportAddress => "/api/admin/vpn-accounts/export.csv" + QueryString.Create(new Dictionary<string, string?>
    {
        ["search"] = Filter.Search,
        ["portalType"] = Filter.Portal,
        ["status"] = Filter.State == VpnState.Pending ? "pending_faculty" : Filter.State?.ToString().ToLowerInvariant(),
        ["createdByFaculty"] = Filter.FacultyApproved?.ToString(),
    }.Where(pair => !string.IsNullOrEmpty(pair.Value)));

    public static VpnFilter FilterOf(IQueryCollection query) => new(
        query["search"], Named<VpnState>(query["state"]), query["portal"],
        bool.TryParse(query["approved"], out var approved) ? approved : null);

    protected override async Task LoadAsync(CancellationToken ct)
    {
        (Found, Counts) = (await view.ListAsync(Filter, Paging, ct), await view.CountAsync(Filter, ct));
        await base.LoadAsync(ct);
    }
}

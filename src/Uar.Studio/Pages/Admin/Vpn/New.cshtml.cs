using Microsoft.AspNetCore.Mvc;
using Uar.Core.Processes.Vpn;

namespace Uar.Studio.Pages.Admin.Vpn;

public sealed class NewModel(AddVpnRecord add) : VpnPage
{
    public async Task<IActionResult> OnPostAsync(
        string? username, string? name, string? email, string? portal, string? until,
        string? notes, string? directoryUsername, CancellationToken ct)
    {
        var record = await add.RunAsync(
            new NewVpnRecord(username ?? "", name ?? "", email, portal ?? "", until) { Notes = notes }, directoryUsername, ct);
        return RedirectWithNotice($"{Records}/{record.Id}", "The record is added. The faculty and the directors are told.");
    }

    protected override Task LoadAsync(CancellationToken ct) => RequireManagerAsync(ct);
}

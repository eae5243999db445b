using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.Platform.Storage;
using Uar.Studio.Pages.Admin.Batches;

namespace Uar.Studio.Pages.Admin.Vpn;

public sealed class ImportModel(
    ViewVpnImports view, MatchImportRows matches, ProcessVpnImport process,
    EditVpnImport edit, DeleteVpnImports delete, TimeProvider clock) : VpnPage
{
    public string Id => (string)RouteData.Values["id"]!;

    public MatchState? State => Named<MatchState>(Asked("state"));

    public ImportSummary Summary { get; private set; } = null!;

    public Paged<VpnImportRow> Rows { get; private set; } = null!;

    public bool HasExpired => Summary.Import.ExpiresAt <= clock.GetUtcNow();

    public async Task<IActionResult> OnPostAcceptAsync(CancellationToken ct) =>
        RedirectWithNotice(With("state", null), $"{VpnLooks.Count(await matches.AcceptProposalsAsync(Id, ct), "proposal")} accepted.");

    public async Task<IActionResult> OnPostMatchAsync(string? row, string? directoryUsername, CancellationToken ct)
    {
        var matched = await matches.MatchAsync(row ?? "", directoryUsername, notes: null, ct);
        return RedirectWithNotice(Here(), $"{matched.Username} is matched with {matched.DirectoryName} ({matched.DirectoryUsername}).");
    }

    public async Task<IActionResult> OnPostMarkAsync(string? row, string? mark, CancellationToken ct)
    {
        var marked = await matches.MarkAsync(row ?? "", Required<MatchState>(mark), notes: null, ct);
        return RedirectWithNotice(Here(), $"Row {marked.Number} is {VpnLooks.Of(marked.Match).Text.ToLowerInvariant()}.");
    }

    public async Task<IActionResult> OnPostProcessAsync(CancellationToken ct)
    {
        await process.StartAsync(Id, ct);
        return LocalRedirect($"{BatchLooks.Address}/{Uri.EscapeDataString(Id)}");
    }

    public async Task<IActionResult> OnPostNotesAsync(string? notes, CancellationToken ct)
    {
        await edit.RunAsync(Id, state: null, notes ?? "", ct);
        return RedirectWithNotice(Here(), "The notes are saved.");
    }

    public async Task<IActionResult> OnPostDeleteAsync(CancellationToken ct)
    {
        await delete.OneAsync(Id, ct);
        return RedirectWithNotice(Imports, "The import is deleted. Its VPN records stay.");
    }

    protected internal override object? Edited(string part) => Summary.Import.Notes;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Summary = await view.ShowAsync(Id, ct);
        Rows = await view.RowsAsync(Id, State, Asked("search"), Paging with { SortOrder = Paging.SortOrder ?? "asc" }, ct);
        await base.LoadAsync(ct);
    }
}

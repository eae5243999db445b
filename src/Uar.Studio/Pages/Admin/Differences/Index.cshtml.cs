using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Sync;
using Uar.Core.Bulk.Users;
using Uar.Core.Insight.Users;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Core.Site.Settings;
using Uar.Studio.Pages.Admin.Batches;
using Uar.Studio.Pages.Admin.Users;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Differences;

/// <summary>Compares the targets with the grants, and the directory's accounts with the requests and VPN records.</summary>
public sealed class IndexModel(
    ViewDrift view, StartReconciliation start, SettleDrift settle, ViewSyncStatus status, StartSync sync, PartsInUse parts, Gate gate)
    : UserListPage
{
    public const string Address = "/admin/reconciliation";
    public const string OfAccounts = Address + "?show=accounts";

    public static readonly IReadOnlyList<Choice> HasOrLacks = [new("", "Any"), new("yes", "Has"), new("no", "Has none")];

    /// <summary>Without VPN records, there are only two places to be found in.</summary>
    public IReadOnlyList<(SyncState State, string Key, string Label)> States => UsesVpn
        ? ViewSyncStatus.States
        : [.. ViewSyncStatus.States.Where(each => each.State is not (SyncState.FullySynced or SyncState.VpnOnly))
            .Select(each => each.State == SyncState.PartialSync ? (each.State, each.Key, "Account and request") : each)];

    public IReadOnlyList<Choice> StateChoices => [new("", "Any"), .. States.Select(each => new Choice(each.Key, each.Label))];

    public bool ShowsAccounts => Asked("show") == "accounts";

    public SyncTotals? Totals { get; private set; }

    public bool UsesVpn { get; private set; }

    public bool IsComparing => ShowsAccounts ? State.IsReading : Overview.Runs is [{ FinishedAt: null }, ..];

    public override string Everyone => OfAccounts;

    public string Search => Request.Query["search"].ToString();

    public ReconciliationView Overview { get; private set; } = null!;

    public Paged<Drift> Drift { get; private set; } = null!;

    private SyncFilter Filter => new(Asked("search"), Asked("state"), Asked("issues"), Asked("account"), Asked("vpn"), Asked("request"));

    /// <summary>The list's search and page as a query string, so that a form returns to the same rows.</summary>
    private string Place => $"search={Uri.EscapeDataString(Search)}&page={Paging.Page ?? 1}";

    public string ActionOf(string handler, Drift drift) => $"{Address}?handler={handler}&id={drift.Id}&{Place}";

    public bool AdoptionCameBack(Drift drift) => CameBack("Adopt") && Request.Query["id"] == drift.Id;

    public async Task<IActionResult> OnPostRunAsync([FromServices] RefreshUsers refresh, CancellationToken ct)
    {
        await start.RunAsync(ct);
        return await ReadAgainAsync(refresh, ct);
    }

    public async Task<IActionResult> OnPostSyncAsync(CancellationToken ct) =>
        LocalRedirect(BatchLooks.AddressOf(await sync.RunAsync(new SyncOrder(IsDryRun: true), ct)));

    public async Task<IActionResult> OnPostAdoptAsync(string? id, string? resource, string? until, string? reason, CancellationToken ct)
    {
        var (request, grant) = await settle.AdoptAsync(id ?? "", resource, until, reason, ct);
        return RedirectWithNotice(
            $"{Address}?{Place}", grant is null
                ? $"The grant of {request.Username} waits for a second admin."
                : $"{request.Username} now has a grant.");
    }

    public async Task<IActionResult> OnPostRemoveAsync(string? id, CancellationToken ct)
    {
        await settle.RemoveAsync(id ?? "", ct);
        return RedirectWithNotice($"{Address}?{Place}", "The member is being removed.");
    }

    public async Task<IActionResult> OnPostConfirmAsync(int count, CancellationToken ct)
    {
        await settle.ConfirmHeldAsync(count, ct);
        return RedirectWithNotice(Address, $"{count} members are being removed.");
    }

    protected override async Task<Paged<ListedUser>> ReadAsync(Paging paging, CancellationToken ct)
    {
        Totals = await status.TotalsAsync(ct);
        return await status.PageAsync(Filter, paging, ct);
    }

    protected override Task<CsvFile> ExportAsync(CancellationToken ct) => status.ExportAsync(Filter, ct);

    protected override async Task LoadAsync(CancellationToken ct)
    {
        if (ShowsAccounts)
        {
            await base.LoadAsync(ct);
            UsesVpn = await parts.HasAsync(OptionalPart.Vpn, ct);
            return;
        }

        Overview = await view.RunsAsync(ct);
        Drift = await view.ListAsync(Search, Paging with { SortBy = "username", SortOrder = "asc" }, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
        if (IsComparing && Refusal is null)
        {
            Response.Headers["Refresh"] = "2";
        }
    }
}

using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Targets;
using Uar.Studio.Staff;
using Uar.Workflows.Time;

namespace Uar.Studio.Pages.Admin.Targets;

public sealed class ListModel(ViewTargets view, RetryTarget retry, MissingGroups groups, Gate gate) : StudioPage
{
    public const string Address = "/admin/targets";

    public string TargetKey => Request.Query["target"].ToString();

    public string Show => Request.Query["show"].ToString();

    public IReadOnlyList<TargetView> Targets { get; private set; } = [];

    public Paged<WaitingAssignment> Waiting { get; private set; } = null!;

    /// <summary>Null when the directory could not be asked.</summary>
    public IReadOnlyList<MissingGroup>? Missing { get; private set; }

    public bool MayManage { get; private set; }

    /// <summary>The list's filters as a query string, so that a form returns to the same rows.</summary>
    private string Place => $"target={Uri.EscapeDataString(TargetKey)}&show={Uri.EscapeDataString(Show)}";

    public static string ListOf(string target, string show) => $"{Address}?target={Uri.EscapeDataString(target)}&show={show}#waiting";

    public static string Describe(double seconds) => TimeText.Measured(TimeSpan.FromSeconds(seconds));

    public static string AddressOf(WaitingAssignment row) => row.RequestId is null
        ? $"/admin/reports/person?person={Uri.EscapeDataString(row.Username)}"
        : $"/admin/requests/{row.RequestId}";

    public string ActionOf(string handler, string target, string? personId = null) =>
        $"{Address}?handler={handler}&key={Uri.EscapeDataString(target)}&person={Uri.EscapeDataString(personId ?? "")}&{Place}";

    public async Task<IActionResult> OnPostRetryAsync(string? key, string? person, CancellationToken ct) => RedirectWithNotice(
        $"{Address}?{Place}",
        await retry.RunAsync(key, person, ct) == 0 ? "Nothing waits there any more." : "Trying again. Reload to see the result.");

    public async Task<IActionResult> OnPostOwnAsync(string? key, string? person, CancellationToken ct)
    {
        await retry.ConfirmAccountAsync(key, person, ct);
        return RedirectWithNotice($"{Address}?{Place}", "The account now counts as theirs. Reload to see the result.");
    }

    public async Task<IActionResult> OnPostRetireAsync(string? key, CancellationToken ct)
    {
        await retry.DeclareGoneAsync(key, ct);
        return RedirectWithNotice(Address, "Removals in that target now count as done.");
    }

    public async Task<IActionResult> OnPostTieAsync(string? id, string? group, CancellationToken ct) =>
        RedirectWithNotice(Address, $"Uar now uses the group {(await groups.TieAsync(id, group, ct)).Name}, and is checking its members.");

    public async Task<IActionResult> OnPostGoneAsync(string? id, CancellationToken ct)
    {
        await groups.DeclareGoneAsync(id, ct);
        return RedirectWithNotice(Address, "The group now counts as deleted.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Targets = (await view.RunAsync(ct)).Items;
        Waiting = await view.WaitingAsync(TargetKey, Show, Paging, ct);
        Missing = Targets.Any(target => target is { Key: TargetKeys.Directory, Healthy: true }) ? await groups.ListAsync(ct) : null;
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Target), ct);
    }
}

using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Grants;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

[RequestFormLimits(ValueCountLimit = 10_000)]
public sealed class RestoreModel(SettleRestore settle, StartReconciliation reconcile, IDirectory directory, Gate gate) : StudioPage
{
    public const string Address = "/admin/restore";

    /// <summary>Null unless access is on hold after a restore from backup.</summary>
    public RestoreDifferences? Differences { get; private set; }

    public bool MayManage { get; private set; }

    public bool DirectoryWasRestored => directory is BuiltInDirectory;

    public async Task<IActionResult> OnPostAsync(string? seen, string[] giveBack, bool despiteProblems, CancellationToken ct)
    {
        var ended = await settle.RunAsync(new RestoreDecision(seen, giveBack, despiteProblems), ct);
        return RedirectWithNotice(
            "/admin/reconciliation", $"Access is given again. {ended} {(ended == 1 ? "grant was" : "grants were")} ended.");
    }

    public async Task<IActionResult> OnPostCompareAsync(CancellationToken ct)
    {
        await reconcile.RunAsync(ct);
        return LocalRedirect(Address);
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Differences = await settle.ShowAsync(ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
    }
}

using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Vpn;
using Uar.Core.Provisioning.Vpn;
using Uar.Studio.Shell;

namespace Uar.Studio.Pages.Admin.Vpn;

/// <summary>
/// Changes many VPN records at once: the selected ones, or else all pending ones that match the filters in the URL.
/// </summary>
public sealed class ChangeModel(ChangeManyVpnRecords change, ViewVpnRecords view) : VpnPage
{
    public Paged<VpnRecord> Chosen { get; private set; } = new([], 0);

    /// <summary>The result for each record, once the change is made. Shown only if a record was skipped.</summary>
    public IReadOnlyList<VpnOutcome>? Outcomes { get; private set; }

    public Task OnPostAsync(CancellationToken ct) => RequireManagerAsync(ct);

    public async Task<IActionResult> OnPostApplyAsync(
        [FromForm] string?[] ids, [FromForm] string? state, [FromForm] string? reason, [FromForm] bool? approved, CancellationToken ct)
    {
        var wanted = Required<VpnState>(state);
        Outcomes = await change.RunAsync(ids, wanted, reason, approved, ct);
        var waiting = Outcomes.Count(outcome => outcome.Record.State != wanted);
        return Outcomes.Any(outcome => outcome.SkippedBecause is not null)
            ? Page()
            : RedirectWithNotice(
                Records,
                $"{VpnLooks.Count(Outcomes.Count, "record")} changed.{(waiting > 0 ? $" Waiting for a second admin: {waiting}." : null)}");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await RequireManagerAsync(ct);
        if (!HttpMethods.IsPost(Request.Method))
        {
            var pending = ListModel.FilterOf(Request.Query) with { State = VpnState.Pending };
            Chosen = await view.ListAsync(pending, new Paging(1, ChangeManyVpnRecords.Most, "username", "asc"), ct);
        }
        else if (Request.Typed()?["ids"] is { Count: > 0 } ids)
        {
            var records = await change.PreviewAsync(ids, ct);
            Chosen = new(records, records.Count);
        }
    }
}

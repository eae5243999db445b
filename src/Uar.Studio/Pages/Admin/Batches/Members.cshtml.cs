using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Members;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Authorization;
using Uar.Studio.Shell;
using Uar.Studio.Staff;
using Uar.Studio.Staff.Rosters;

namespace Uar.Studio.Pages.Admin.Batches;

public sealed class MembersModel(GivenResources resources, PlanMembers plan, StartBatch start)
    : RosterPage(MemberRoster.Kind, Target.All(Kinds.Batch))
{
    public const string Replace = "replace";

    public IReadOnlyList<Choice> Resources { get; private set; } = [];

    /// <summary>False for an owner, who sees only their own resources.</summary>
    public bool IsAdmin { get; private set; }

    public override RosterConfirmation Confirmation
    {
        get
        {
            var drops = Plan!.Rows.Count(row => row.TakesAway);
            string?[] changes = [Plan.Ready > drops ? $"give it to {RosterText.Number(Plan.Ready - drops)}" : null,
                drops > 0 ? $"drop {RosterText.Number(drops)}" : null];
            return Plan.Ready == 0
                ? new(null, "", "There is nothing to change.")
                : new(
                    "Start", $"Start: {string.Join(" and ", changes.OfType<string>())}",
                    IsAdmin ? "You can undo the batch later." : "Each is told by mail.");
        }
    }

    public async Task<IActionResult> OnPostStartAsync(CancellationToken ct)
    {
        var order = OrderOf(await SettledRowsAsync(ct));
        return LocalRedirect(BatchLooks.AddressOf(await start.RunAsync(() => plan.RunAsync(order, ct), Typed("previewed") ?? "", ct)));
    }

    protected override async Task CheckAsync(IReadOnlyList<RosterRow> rows, CancellationToken ct) =>
        Show(rows, await plan.RunAsync(OrderOf(rows), ct));

    protected override async Task LoadAsync(CancellationToken ct)
    {
        (Resources, IsAdmin) = (await resources.ChoicesAsync(ct), await resources.IsAdminAsync(ct));
        await base.LoadAsync(ct);
    }

    protected override Task RequireManagerAsync(CancellationToken ct) => resources.ForListsAsync(ct);

    private MemberOrder OrderOf(IReadOnlyList<RosterRow> rows) =>
        new(Typed("resource"), [.. rows.Select(MemberRoster.EntryOf)], Typed("until"), Typed("reason"))
        {
            Replaces = Typed("mode") == Replace,
            Notifies = Typed("notify") == "true",
            IsPreviewed = true,
        };
}

using Microsoft.AspNetCore.Mvc;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Requests;
using Uar.Studio.Staff.Rosters;

namespace Uar.Studio.Pages.Admin.Batches;

public sealed class NewModel(PlanAccounts plan, StartBatch start) : RosterPage(AccountRoster.Kind, Target.All(Kinds.Batch))
{
    public const int RowsAtATime = 5;
    public const int MostTypedRows = 100;

    private int _addedRows;

    public bool TypesRows => Request.Query["enter"] == "rows";

    public int TypedRows => Math.Clamp(Form["name"].Count + _addedRows, RowsAtATime, MostTypedRows);

    public override RosterConfirmation Confirmation => Plan!.Batch.AllOrNothing && Ready < Plan.Rows.Count
        ? new(null, "", "This batch is all or nothing, so it cannot start while a row is rejected.")
        : new("Start", $"Start with {RosterText.Count(Ready, "row")}", "The access is given in your name. You can undo the batch later.");

    public void OnPostMoreRows() => _addedRows = RowsAtATime;

    public async Task<IActionResult> OnPostStartAsync(CancellationToken ct)
    {
        var order = OrderOf(await SettledRowsAsync(ct));
        return LocalRedirect(BatchLooks.AddressOf(await start.RunAsync(() => plan.RunAsync(order, ct), Typed("previewed") ?? "", ct)));
    }

    protected override async Task CheckAsync(IReadOnlyList<RosterRow> rows, CancellationToken ct) =>
        Show(rows, await plan.RunAsync(OrderOf(rows), ct));

    protected override IReadOnlyList<RosterRow>? ReadRows() => TypesRows
        ? [.. Enumerable.Range(0, Form["name"].Count).Select(TypedRow).Where(row => row.Cells.Any(cell => cell.Length > 0))]
        : base.ReadRows();

    private AccountOrder OrderOf(IReadOnlyList<RosterRow> rows) => new(Typed("description"), [.. rows.Select(AccountRoster.EntryOf)])
    {
        Until = Typed("until"),
        Ticket = Typed("ticket"),
        AllOrNothing = Typed("allOrNothing") == "true",
    };

    private RosterRow TypedRow(int index)
    {
        string Cell(string name) => Typed(name, index)?.Trim() ?? "";
        var access = Cell("access").Split(':');
        return new RosterRow(index + 1, [Cell("name"), Cell("email"), Cell("username")])
        {
            ["name"] = Cell("name"),
            ["email"] = Cell("email"),
            ["username"] = Cell("username"),
            ["expires"] = Cell("end"),
            ["kind"] = access[0] == "account" ? null : access[0],
            ["internal"] = access is ["account", var isInternal] ? isInternal : null,
            ["portal"] = access is ["vpn", var portal] ? portal : null,
        };
    }
}

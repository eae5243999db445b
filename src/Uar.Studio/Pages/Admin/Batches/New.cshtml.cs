using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Authorization;
using Uar.Core.Batches;
using Uar.Core.Errors;
using Uar.Core.Rosters;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Batches;

// Well above the reader's limit, so that a file which is too large gets the reader's message and the form back.
[RequestSizeLimit(8 * TableReader.LargestFile)]
public sealed class NewModel(StartBatch start, Gate gate) : StudioPage
{
    public const int RowsAtATime = 5;
    public const int MostTypedRows = 100;

    private int _addedRows;

    public bool TypesRows => Request.Query["enter"] == "rows";

    public string Address => $"{ListModel.Address}/new?enter={(TypesRows ? "rows" : "table")}";

    public int TypedRows => Math.Clamp((Request.Typed()?["name"].Count ?? 0) + _addedRows, RowsAtATime, MostTypedRows);

    /// <summary>An uploaded file's rows. They take the place of what was pasted, as a browser cannot be handed a file back.</summary>
    public string? Uploaded { get; private set; }

    public IReadOnlyList<string> IgnoredColumns { get; private set; } = [];

    public BatchPlan? Plan { get; private set; }

    public string? Typed(string name, int index = 0) => Request.Typed()?[name].ElementAtOrDefault(index);

    public async Task OnPostPreviewAsync(CancellationToken ct) => Plan = await start.PreviewAsync(await ReadAsync(ct), ct);

    public void OnPostMoreRows() => _addedRows = RowsAtATime;

    public async Task<IActionResult> OnPostStartAsync(string? previewed, CancellationToken ct)
    {
        var order = await ReadAsync(ct);
        try
        {
            return LocalRedirect($"{ListModel.Address}/{(await start.RunAsync(order, previewed, ct)).Id}");
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Conflict)
        {
            Plan = await start.PreviewAsync(order, ct);
            throw;
        }
    }

    protected override Task LoadAsync(CancellationToken ct) => gate.RequireAsync(Actions.Manage, Target.All(Kinds.Batch), ct);

    private async Task<BatchOrder> ReadAsync(CancellationToken ct)
    {
        await LoadAsync(ct);
        return new BatchOrder(Typed("description"), TypesRows ? TypedEntries() : await TableEntriesAsync(ct))
        {
            Until = Typed("until"),
            Ticket = Typed("ticket"),
            AllOrNothing = Typed("allOrNothing") == "true",
        };
    }

    private List<BatchEntry> TypedEntries()
    {
        var entries = Enumerable.Range(0, Request.Typed()?["name"].Count ?? 0).Select(index =>
        {
            var access = (Typed("access", index) ?? "").Split(':');
            return new BatchEntry(index + 1, Typed("name", index), Typed("email", index))
            {
                Username = Typed("username", index),
                Until = Typed("end", index),
                Kind = access[0],
                Internal = access is ["account", var isInternal] ? isInternal : null,
                Portal = access is ["vpn", var portal] ? portal : null,
            };
        });
        return [.. entries.Where(entry => !string.IsNullOrWhiteSpace(entry.Name + entry.Email + entry.Username))];
    }

    private async Task<IReadOnlyList<BatchEntry>> TableEntriesAsync(CancellationToken ct)
    {
        var file = Request.Typed()?.Files["file"];
        if (file is null && string.IsNullOrWhiteSpace(Typed("pasted")))
        {
            throw RefusalException.Invalid("pasted", "Choose a file, or paste the rows here.");
        }

        var table = file is null ? TableReader.Read(Typed("pasted")!) : TableReader.Read(await BytesOfAsync(file, ct));
        Uploaded = file is null ? null : BatchTable.TextOf(table);
        (var entries, IgnoredColumns) = BatchTable.Read(table, file is null ? "pasted" : "file");
        return entries;
    }

    private static async Task<byte[]> BytesOfAsync(IFormFile file, CancellationToken ct)
    {
        var bytes = file.Length > TableReader.LargestFile ? throw TableReader.TooLarge("file") : new byte[file.Length];
        await using var stream = file.OpenReadStream();
        await stream.ReadExactlyAsync(bytes, ct);
        return bytes;
    }
}

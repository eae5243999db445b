using System.Buffers.Text;
using System.Globalization;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Errors;
using Uar.Core.Rosters;
using Uar.Core.Vpn.Imports;
using Uar.Studio.Shell;

namespace Uar.Studio.Pages.Admin.Vpn;

// Well above the reader's limit, so that a file which is too large gets the reader's message and the form back.
[RequestSizeLimit(8 * TableReader.LargestFile)]
public sealed class ImportNewModel(StoreVpnImport store) : VpnPage
{
    public const int RowsPreviewed = 10;

    /// <summary>The file travels with the preview's form, as a browser cannot be handed one back.</summary>
    public string? Carried { get; private set; }

    public string? FileName { get; private set; }

    public Table? Table { get; private set; }

    public VpnColumns? Columns { get; private set; }

    public IReadOnlyList<VpnEntry> Entries { get; private set; } = [];

    public async Task OnPostAsync(CancellationToken ct)
    {
        await RequireManagerAsync(ct);
        var file = Request.Typed()?.Files["file"] ?? throw RefusalException.Invalid("file", "Choose a file.");
        var bytes = file.Length > TableReader.LargestFile ? throw TableReader.TooLarge("file") : new byte[file.Length];
        await using var stream = file.OpenReadStream();
        await stream.ReadExactlyAsync(bytes, ct);
        var table = TableReader.Read(bytes);
        Columns = VpnColumns.Guess(table);
        Entries = Columns.Read(table);
        StoreVpnImport.RequireSize(Entries);
        (Table, Carried, FileName) = (table, Base64Url.EncodeToString(bytes), file.FileName);
    }

    public async Task OnPostPreviewAsync(CancellationToken ct)
    {
        await RequireManagerAsync(ct);
        (Carried, FileName) = (Typed("carried") ?? "", Typed("fileName"));
        Table = TableReader.Read(Base64Url.IsValid(Carried) ? Base64Url.DecodeFromChars(Carried) : []);
        Columns = new VpnColumns(
            Column("usernameColumn"), Column("nameColumn"), Column("surnameColumn"), Column("emailColumn"), Column("notesColumn"));
        Entries = Columns.Read(Table);
    }

    public async Task<IActionResult> OnPostStoreAsync(string? portal, CancellationToken ct)
    {
        await OnPostPreviewAsync(ct);
        return LocalRedirect($"{Imports}/{(await store.RunAsync(portal, FileName, Entries, ct)).Id}");
    }

    protected override Task LoadAsync(CancellationToken ct) => RequireManagerAsync(ct);

    private string? Typed(string name) => Request.Typed()?[name].FirstOrDefault();

    private int? Column(string name) => int.TryParse(Typed(name), CultureInfo.InvariantCulture, out var index) ? index : null;
}

using System.Text.Json;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Api;

public sealed class VpnImportEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/vpn-import").WithTags("Portal: VPN")
            .RenameFields(("portal", "portalType"), ("file", "records"), ("directoryUsername", "adUsername"));
        routes.MapGet("", ListAsync).WithSummary("List the imports that have not expired, newest first");
        routes.MapPost("", StoreAsync).WithSummary("Store a list of VPN users")
            .WithMetadata(new RequestSizeLimitAttribute(2 * RosterFile.MostBytes));
        routes.MapPost("/match", MatchAsync).WithSummary("Match a row with a directory account");
        routes.MapPatch("/match", MarkAsync).WithSummary("Accept a row's proposed match, or leave the row out");
        routes.MapPost("/process", ProcessAsync).WithSummary("Make a pending VPN record of each matched row");
        routes.MapDelete("/cleanup", CleanUpAsync).WithSummary("Delete the expired imports");
        routes.MapDelete("/clear", ClearAsync).WithSummary("Delete all imports");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show an import with its rows");
        routes.MapPatch("/{id}", EditAsync).WithSummary("Change an import's status or notes");
        routes.MapDelete("/{id}", DeleteAsync).WithSummary("Delete an import");
    }

    private static async Task<ImportAnswer<List<PortalVpnImport>>> ListAsync(
        string? userType, string? portalType, string? status, int? page, ViewVpnImports view, CancellationToken ct)
    {
        var filter = new ImportFilter(
            Portal: portalType, Internal: string.IsNullOrEmpty(userType) ? null : IsInternal(userType),
            State: PortalVpnImport.StateOf(status));
        return new([.. (await view.ListAsync(filter, new Paging(page, Paging.LargestSize), ct)).Items
            .Select(summary => new PortalVpnImport(summary))]);
    }

    private static async Task<ImportAnswer<StoredImport>> StoreAsync(NewImportBody body, StoreVpnImport store, CancellationToken ct)
    {
        var portal = !IsInternal(body.UserType) ? VpnPortals.External
            : body.PortalType is VpnPortals.Management or VpnPortals.Limited ? body.PortalType
            : throw RefusalException.Invalid("portalType", "An internal import needs the portalType Management or Limited.");
        var entries = (body.Records ?? [])
            .Select((row, index) =>
                new VpnEntry(index + 1, row?.VpnUsername, row?.FullName, row?.Email, row?.Notes, row?.RawData?.GetRawText()))
                .ToList();
        return new(new StoredImport((await store.RunAsync(portal, body.FileName, entries, ct)).Id, entries.Count));
    }

    private static async Task<ImportAnswer<PortalVpnImportRecord>> MatchAsync(
        ImportMatchBody body, MatchImportRows rows, CancellationToken ct) =>
        new(new PortalVpnImportRecord(await rows.MatchAsync(IdOf(body.RecordId, "recordId"), body.AdUsername, body.MatchNotes, ct)));

    private static async Task<ImportAnswer<PortalVpnImportRecord>> MarkAsync(
        ImportMarkBody body, MatchImportRows rows, CancellationToken ct) =>
        new(new PortalVpnImportRecord(
            await rows.MarkAsync(IdOf(body.RecordId, "recordId"), PortalVpnImportRecord.StateOf(body.MatchStatus), body.MatchNotes, ct)));

    private static async Task<ImportAnswer<ProcessedImport>> ProcessAsync(
        ImportProcessBody body, ProcessVpnImport process, CancellationToken ct)
    {
        var result = await process.RunAsync(IdOf(body.ImportId, "importId"), ct);
        return new(new ProcessedImport(result.Created, result.Errors.Count, result.Errors, result.TotalCreated));
    }

    private static async Task<ImportAnswer<CleanedImports>> CleanUpAsync(bool? force, DeleteVpnImports delete, CancellationToken ct)
    {
        var deleted = await delete.ExpiredAsync(force ?? false, ct);
        return new(new CleanedImports(deleted.Imports, $"Expired imports deleted: {deleted.Imports}."));
    }

    private static async Task<ImportAnswer<ClearedImports>> ClearAsync(DeleteVpnImports delete, CancellationToken ct)
    {
        var deleted = await delete.AllAsync(ct);
        return new(new ClearedImports("All imports are deleted. Their VPN records stay.", deleted.Imports, deleted.Rows));
    }

    private static async Task<ImportAnswer<PortalVpnImport>> ShowAsync(string id, ViewVpnImports view, CancellationToken ct) =>
        new(new PortalVpnImport(await view.ShowAsync(id, ct), await view.AllRowsAsync(id, ct)));

    private static async Task<ImportAnswer<PortalVpnImport>> EditAsync(
        string id, ImportBody body, EditVpnImport edit, ViewVpnImports view, CancellationToken ct)
    {
        await edit.RunAsync(id, PortalVpnImport.StateOf(body.Status), body.Notes, ct);
        return new(new PortalVpnImport(await view.ShowAsync(id, ct)));
    }

    private static async Task<ImportDeleted> DeleteAsync(string id, DeleteVpnImports delete, CancellationToken ct)
    {
        await delete.OneAsync(id, ct);
        return new ImportDeleted(Success: true);
    }

    private static string IdOf(string? id, string field) => UserText.Required(id, field, 100, $"{field} is required.");

    private static bool IsInternal(string? userType) => userType is "Internal" or "External"
        ? userType == "Internal"
        : throw RefusalException.Invalid("userType", "userType must be Internal or External.");

    private sealed record ImportAnswer<T>(T Data, bool Success = true);

    private sealed record NewImportBody(string? UserType, string? FileName, RowList<NewImportRecord?>? Records, string? PortalType = null);

    private sealed record NewImportRecord(
        string? VpnUsername, string? FullName = null, string? Email = null, string? Notes = null, JsonElement? RawData = null);

    private sealed class ImportBody
    {
        public string? Status { get; set; }

        public string? Notes { get; set => field = value ?? ""; }
    }

    private sealed record ImportMatchBody(string? RecordId, string? AdUsername, string? MatchNotes = null);

    private sealed record ImportMarkBody(string? RecordId, string? MatchStatus, string? MatchNotes = null);

    private sealed record ImportProcessBody(string? ImportId);

    private sealed record StoredImport(string ImportId, int TotalRecords);

    private sealed record ProcessedImport(int CreatedCount, int ErrorCount, IReadOnlyList<string> Errors, int TotalCreated);

    private sealed record CleanedImports(int DeletedCount, string Message);

    private sealed record ClearedImports(string Message, int ImportsDeleted, int RecordsDeleted);

    private sealed record ImportDeleted(bool Success);
}

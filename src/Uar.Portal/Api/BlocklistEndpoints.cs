using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.People.Blocklist;
using Uar.Core.Platform.Api;

namespace Uar.Portal.Api;

public sealed class BlocklistEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin/blocklist").WithTags("Portal: blocklist");
        routes.MapGet("", ListAsync).WithSummary("List the blocked addresses, newest first");
        routes.MapGet("/{id}", ShowAsync).WithSummary("Show an entry");
        routes.MapPost("", BlockAsync).WithSummary("Block an address, or block it again");
        routes.MapPatch("/{id}", ChangeAsync).WithSummary("Change, deactivate or reactivate an entry");
        routes.MapDelete("/{id}", DeleteAsync).WithSummary("Delete an entry");
    }

    private static async Task<BlockList> ListAsync(bool? includeInactive, string? search, ViewBlocklist view, CancellationToken ct) =>
        new([.. (await view.ListAsync(includeInactive ?? false, search, ct)).Select(RowOf)]);

    private static async Task<OneBlock> ShowAsync(string id, ViewBlocklist view, CancellationToken ct) =>
        new(RowOf(await view.ShowAsync(id, ct)));

    private static async Task<Created<SavedBlock>> BlockAsync(NewBlockBody body, BlockAddress block, CancellationToken ct)
    {
        var entry = await block.RunAsync(body.Email, new BlockChanges(body.Reason, body.Notes, body.LinkedTicketId), ct);
        return TypedResults.Created((string?)null, new SavedBlock("The address is blocked.", RowOf(entry)));
    }

    private static async Task<SavedBlock> ChangeAsync(string id, BlockBody body, EditBlock edit, CancellationToken ct)
    {
        var changes = new BlockChanges(body.Reason, body.Notes, body.LinkedTicketId, body.IsActive, body.DeactivationNotes);
        return new SavedBlock("The entry is changed.", RowOf(await edit.RunAsync(id, changes, ct)));
    }

    private static async Task<Done> DeleteAsync(string id, DeleteBlock delete, CancellationToken ct)
    {
        await delete.RunAsync(id, ct);
        return new Done("The entry is deleted.");
    }

    private static BlockedEmail RowOf(BlockedAddress entry) => new(
        entry.Id, entry.CreatedAt, entry.UpdatedAt, entry.Email, entry.Reason, entry.Notes, entry.LinkedTicketId, entry.BlockedBy,
        entry.IsActive, entry.DeactivatedAt, entry.DeactivatedBy, entry.DeactivationNotes);

    private sealed record NewBlockBody(string? Email, string? Reason, string? Notes = null, string? LinkedTicketId = null);

    /// <summary>A member that is left out stays as it is, and one sent as null is cleared.</summary>
    private sealed class BlockBody
    {
        public string? Reason { get; set => field = value ?? ""; }

        public string? Notes { get; set => field = value ?? ""; }

        public string? LinkedTicketId { get; set => field = value ?? ""; }

        public bool? IsActive { get; set; }

        public string? DeactivationNotes { get; set => field = value ?? ""; }
    }

    private sealed record BlockedEmail(
        string Id,
        DateTimeOffset CreatedAt,
        DateTimeOffset UpdatedAt,
        string Email,
        string Reason,
        string? Notes,
        string? LinkedTicketId,
        string BlockedBy,
        bool IsActive,
        DateTimeOffset? DeactivatedAt,
        string? DeactivatedBy,
        string? DeactivationNotes);

    private sealed record BlockList(IReadOnlyList<BlockedEmail> BlockedEmails);

    private sealed record OneBlock(BlockedEmail BlockedEmail);

    private sealed record SavedBlock(string Message, BlockedEmail BlockedEmail);
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Blocklist;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

internal sealed class BlocklistPart(UarDb db, ImportRun run) : IPortalPart
{
    public int Order => 110;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync("BlockedEmail", ct))
        {
            var blocks = await db.BlockedAddresses.Among(block => block.Email, [.. rows.Select(row => row.Key("email"))])
                .ToDictionaryAsync(block => block.Email, ct);
            foreach (var row in rows)
            {
                if (blocks.TryGetValue(row.Key("email"), out var block))
                {
                    Merge(row, block);
                }
                else
                {
                    blocks[row.Key("email")] = db.BlockedAddresses.Add(BlockOf(row)).Entity;
                }
            }
        }
    }

    private static BlockedAddress BlockOf(PortalRow row) => new()
    {
        Id = row.Id,
        Email = row.Key("email"),
        Reason = row.Text("reason"),
        Notes = row.TextOrNull("notes"),
        LinkedTicketId = row.TextOrNull("linkedTicketId"),
        BlockedBy = row.Actor("blockedBy"),
        IsActive = row.Flag("isActive"),
        DeactivatedAt = row.TimeOrNull("deactivatedAt"),
        DeactivatedBy = row.Lower("deactivatedBy"),
        DeactivationNotes = row.TextOrNull("deactivationNotes"),
        CreatedAt = row.CreatedAt,
        UpdatedAt = row.UpdatedAt,
    };

    private void Merge(PortalRow row, BlockedAddress block)
    {
        run.Report.Note(
            "An address has one entry in the blocklist. Further ones went into its notes, and it is blocked if any was.", block.Email);
        block.Notes = PortalRows.Lines(
            block.Notes, $"Also blocked by {row.Actor("blockedBy")}: {row.Text("reason")}", row.TextOrNull("notes"));
        if (row.Flag("isActive"))
        {
            (block.IsActive, block.DeactivatedAt, block.DeactivatedBy, block.DeactivationNotes) = (true, null, null, null);
        }
    }
}

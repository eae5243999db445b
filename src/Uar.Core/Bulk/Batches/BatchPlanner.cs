using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;

namespace Uar.Core.Bulk.Batches;

/// <param name="Rows">Not stored. Those that cannot be made have an error.</param>
public sealed record BatchPlan(string Description, string? TicketId, bool AllOrNothing, IReadOnlyList<BatchRow> Rows)
{
    public int Ready => Rows.Count(row => row.Error is null);

    /// <summary>Differs when anything that a preview shows differs.</summary>
    public string Fingerprint => Secrets.Hash(StoredJson.Write(
        Rows.Select(row => new object?[]
        {
            row.Kind, row.Name, row.Email, row.Username, row.IsInternal, row.Portal, row.Until, row.Institution, row.Event, row.Error is null,
        }).ToList()));
}

/// <summary>Works out what an order would make: each row's username and end, or what speaks against it. It only reads.</summary>
[Scoped]
public sealed class BatchPlanner(UarDb db, BatchEntryReader reader, DirectGrants grants, IDirectory directory)
{
    private const int LongestDescription = 500;
    private const int ShortestTicketNumber = 8;

    public static DirectOrder OrderOf(BatchRow row, string reason) =>
        new(row.IsInternal ? ShippedResources.Campus : ShippedResources.Guest, row.Until?.ToString("O", CultureInfo.InvariantCulture), reason)
        {
            Origin = AccountOrigin.Created,
            OnlyGroups = row.Kind == BatchRowKind.Vpn ? [] : null,
        };

    public async Task<BatchPlan> PlanAsync(BatchOrder order, Principal admin, CancellationToken ct)
    {
        var description = UserText.Required(order.Description, "description", LongestDescription, "Say what these accounts are for.");
        var (end, ticketId) = (reader.EndOf(order.Until), await TicketIdAsync(order.Ticket, ct));
        if (end is null && order.NeedsEnd)
        {
            throw RefusalException.Invalid("until", "Say when these accounts end.");
        }

        if (order.Entries.Count is 0 or > BatchOrder.MostEntries)
        {
            throw RefusalException.Invalid("rows", $"A batch has 1 to {BatchOrder.MostEntries} rows; this has {order.Entries.Count}.");
        }

        List<BatchRow> rows = [.. order.Entries.Select(entry => reader.Read(entry, end))];
        var readable = rows.FindAll(row => row.Error is null);
        var seating = new BatchSeating(new BatchObstacles(db, directory), admin);
        await seating.PrepareAsync(readable, ct);

        var objections = new Dictionary<(BatchRowKind, bool, DateTimeOffset?), string?>();
        foreach (var row in readable.DistinctBy(AccessOf))
        {
            objections[AccessOf(row)] = await ObjectionToGrantAsync(OrderOf(row, description), ct);
        }

        // Typed names go first, so that no made-up one takes theirs. VPN records go last, as they follow their account's name.
        foreach (var row in readable.OrderBy(row => row.Kind).ThenBy(row => row.Username.Length == 0).ToList())
        {
            row.Error = seating.ObjectionToPerson(row) ?? objections[AccessOf(row)] ?? await seating.SeatAsync(row, ct);
        }

        return new BatchPlan(description, ticketId, order.AllOrNothing, rows);
    }

    private static (BatchRowKind, bool, DateTimeOffset?) AccessOf(BatchRow row) => (row.Kind, row.IsInternal, row.Until);

    private async Task<string?> TicketIdAsync(string? typed, CancellationToken ct)
    {
        if (UserText.Optional(typed, "ticket", 100)?.TrimStart('#').ToLowerInvariant() is not { } start)
        {
            return null;
        }

        var found = await db.Tickets.Select(ticket => ticket.Id).Where(id => id.StartsWith(start)).Take(2).ToListAsync(ct);
        return found is [var only] && (start.Length >= ShortestTicketNumber || only == start)
            ? only
            : throw RefusalException.Invalid("ticket", "No ticket has this number.");
    }

    private async Task<string?> ObjectionToGrantAsync(DirectOrder order, CancellationToken ct)
    {
        try
        {
            await grants.CheckAsync(order, ct);
            return null;
        }
        catch (RefusalException refusal) when (refusal is not OutageException)
        {
            return refusal.Message;
        }
    }
}

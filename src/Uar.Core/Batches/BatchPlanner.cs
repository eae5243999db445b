using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Accounts;
using Uar.Core.Authorization;
using Uar.Core.Blocklist;
using Uar.Core.Directories;
using Uar.Core.Errors;
using Uar.Core.Grants;
using Uar.Core.Links;
using Uar.Core.Resources;
using Uar.Core.Storage;

namespace Uar.Core.Batches;

/// <param name="Rows">Not stored. Those that cannot be made have an error.</param>
public sealed record BatchPlan(string Description, string? TicketId, bool AllOrNothing, IReadOnlyList<BatchRow> Rows)
{
    public int Ready => Rows.Count(row => row.Error is null);

    /// <summary>Differs when anything that a preview shows differs.</summary>
    public string Fingerprint => Secrets.Hash(StoredJson.Write(
        Rows.Select(row => new { row.Kind, row.Name, row.Email, row.Username, row.IsInternal, row.Portal, row.Until, Ready = row.Error is null })
            .ToList()));
}

/// <summary>Works out what an order would make: each row's username and end, or what speaks against it. It only reads.</summary>
[Scoped]
public sealed class BatchPlanner(UarDb db, BatchEntryReader reader, AccountPlanner names, DirectGrants grants, IDirectory directory)
{
    private const int LongestDescription = 500;
    private const int ShortestTicketNumber = 8;
    private const int MostNamesakes = 1000;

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
        List<BatchRow> accepted = [];

        // Typed names go first, so that no made-up one takes theirs. VPN records go last, as they follow their account's name.
        foreach (var row in rows.Where(row => row.Error is null).OrderBy(row => row.Kind).ThenBy(row => row.Username.Length == 0).ToList())
        {
            try
            {
                await RequireNewPersonAsync(row, accepted, admin, ct);
                await grants.CheckAsync(OrderOf(row, description), ct);
                await NameAsync(row, accepted, admin, ct);
                accepted.Add(row);
            }
            catch (RefusalException refusal) when (refusal is not OutageException)
            {
                row.Error = refusal.Message;
            }
        }

        return new BatchPlan(description, ticketId, order.AllOrNothing, rows);
    }

    private static RefusalException Yourself() => RefusalException.Conflict("You cannot give access to yourself. Ask another admin.");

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

    private async Task RequireNewPersonAsync(BatchRow row, List<BatchRow> accepted, Principal admin, CancellationToken ct)
    {
        if (row.Email is not { } email)
        {
            return;
        }

        if (admin.Email is { } own && own.Contains('@', StringComparison.Ordinal) && Usernames.Untagged(own) == Usernames.Untagged(email))
        {
            throw Yourself();
        }

        // Claims are read before the directory: a row gives its claim up only once its account is there.
        var objection = accepted.Find(other => other.Kind == row.Kind && other.Email == email) is { } twin
                ? $"Row {twin.Number} has this address too."
            : await db.BlockedAddresses.HoldAsync(email, ct) ? "This address is on the blocklist."
            : row.Kind == BatchRowKind.Vpn ? null
            : await db.BatchRows.AnyAsync(other => other.ClaimedEmail == email, ct) ? "Another batch is making an account for this address."
            : await directory.FindByEmailAsync(email, ct) is [var holder, ..] ? $"This address has an account already: {holder.Username}."
            : await db.Requests.AnyAsync(request => request.Email == email && request.ClosedAt == null && request.VerifiedAt != null, ct)
                ? "A request from this address is waiting. Decide that instead."
            : null;
        if (objection is not null)
        {
            throw RefusalException.Conflict(objection);
        }
    }

    private async Task NameAsync(BatchRow row, List<BatchRow> accepted, Principal admin, CancellationToken ct)
    {
        if (row.Username.Length == 0 && row.Kind == BatchRowKind.Vpn)
        {
            row.Username = accepted.Find(other => other.Email == row.Email)?.Username ?? Usernames.From(Usernames.Mailbox(row.Email!), row.Name);
        }

        if (row.Username.Length > 0)
        {
            if (row.Username == admin.Username)
            {
                throw Yourself();
            }

            if (await IsTakenAsync(row, row.Username, accepted, ct))
            {
                throw RefusalException.Conflict($"The name '{row.Username}' is taken.");
            }

            return;
        }

        var wanted = Usernames.From(Usernames.Mailbox(row.Email!), row.Name);
        foreach (var name in Enumerable.Range(2, MostNamesakes).Select(number => Usernames.Numbered(wanted, number)).Prepend(wanted))
        {
            if (!await IsTakenAsync(row, name, accepted, ct))
            {
                row.Username = name;
                return;
            }
        }

        throw RefusalException.Conflict($"No name like '{wanted}' is free. Give this row a username.");
    }

    private async Task<bool> IsTakenAsync(BatchRow row, string name, List<BatchRow> accepted, CancellationToken ct) =>
        accepted.Exists(other => other.Username == name && (other.Kind == row.Kind || (row.Email is not null && other.Email != row.Email)))
        || (row.Kind == BatchRowKind.Vpn
            ? await db.BatchRows.AnyAsync(other => other.ClaimedUsername == name, ct)
                || await db.VpnRecords.AnyAsync(other => other.Username == name, ct)
            : await names.IsHeldHereAsync(name, exceptRequestId: null, ct) || await directory.IsNameTakenAsync(name, ct));
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Rosters;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;

namespace Uar.Core.Bulk.Accounts;

/// <summary>Works out which accounts an order would make: each row's username and end, or what speaks against it. It only reads.</summary>
[Scoped]
public sealed class PlanAccounts(UarDb db, Gate gate, AccountEntryReader reader, DirectGrants grants, IDirectory directory)
{
    public const int LongestDescription = 500;
    private const int ShortestTicketNumber = 8;

    public async Task<BatchPlan> RunAsync(AccountOrder order, CancellationToken ct)
    {
        var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Batch), ct);
        var batch = new AccountBatch
        {
            Description = UserText.Required(order.Description, "description", LongestDescription, "Say what these accounts are for."),
            Until = reader.EndOf(order.Until),
            TicketId = await TicketIdAsync(order.Ticket, ct),
            AllOrNothing = order.AllOrNothing,
        };
        if (batch.Until is null && order.NeedsEnd)
        {
            throw RefusalException.Invalid("until", "Say when these accounts end.");
        }

        RequireSize(order.Entries.Count, "rows");
        List<AccountRow> rows = [.. order.Entries.Select(entry => reader.Read(entry, batch.Until))];
        await AssignUsernamesAsync(rows, admin, ct);
        return new BatchPlan(batch, rows);
    }

    internal static void RequireSize(int rows, string field)
    {
        if (rows is 0 or > RosterFile.MostRows)
        {
            throw RefusalException.Invalid(field, $"A batch has 1 to {RosterFile.MostRows} rows; this has {rows}.");
        }
    }

    /// <summary>Gives each row its username, or fails it.</summary>
    internal async Task AssignUsernamesAsync(List<AccountRow> rows, Principal admin, CancellationToken ct)
    {
        var readable = rows.FindAll(row => row.Error is null);
        var seating = new UsernameAllocator(new BatchObstacles(db, directory), admin);
        await seating.PrepareAsync(readable, ct);
        var objections = new Dictionary<(AccountRowKind, bool, DateTimeOffset?), string?>();
        foreach (var row in readable.DistinctBy(AccessOf))
        {
            objections[AccessOf(row)] = await ObjectionToGrantAsync(row.OrderFor(reason: ""), ct);
        }

        // Typed usernames go first, so that no generated one takes them. VPN records go last, as they reuse their account's username.
        foreach (var row in readable.OrderBy(row => row.Kind).ThenBy(row => row.Username.Length == 0).ToList())
        {
            row.Error = seating.ObjectionToPerson(row) ?? objections[AccessOf(row)] ?? await seating.AssignUsernamesAsync(row, ct);
        }

        rows.ForEach(row => (row.Stage, row.State) = ((int)row.Kind, row.Error is null ? BatchRowState.Waiting : BatchRowState.Failed));
    }

    private static (AccountRowKind, bool, DateTimeOffset?) AccessOf(AccountRow row) => (row.Kind, row.IsInternal, row.Until);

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
            return (await grants.CheckPolicyAsync(await grants.CheckAsync(order, ct), holder: null, ct)).Find(check => !check.IsMet)?.Text;
        }
        catch (RefusalException refusal) when (refusal is not OutageException)
        {
            return refusal.Message;
        }
    }
}

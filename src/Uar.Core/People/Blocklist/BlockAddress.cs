using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Forms;

namespace Uar.Core.People.Blocklist;

/// <summary>Blocks an address from every public form. If it was blocked before, its old entry is reactivated.</summary>
[Scoped]
public sealed class BlockAddress(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    public Task<BlockedAddress> RunAsync(string? typed, BlockChanges details, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Blocklist), ct);
            if (!EmailAddress.TryNormalize(typed, out var address))
            {
                throw RefusalException.Invalid("email", "Enter one e-mail address, such as name@example.org.");
            }

            // Store it without its +tag, so that the block covers every tagged form of the address.
            var (email, now) = (Usernames.Untagged(address), clock.GetUtcNow());
            var entry = await db.BlockedAddresses.SingleOrDefaultAsync(each => each.Email == email, ct);
            if (entry is { IsActive: true })
            {
                throw RefusalException.Conflict("This address is blocked already.");
            }

            var before = entry is null ? null : BlockChanges.Snapshot(entry);
            entry ??= db.Add(new BlockedAddress { Email = email, Reason = "", BlockedBy = "", CreatedAt = now, UpdatedAt = now }).Entity;
            entry.BlockedBy = admin.Username;
            (details with { Reason = details.Reason ?? "", IsActive = true }).ApplyTo(entry, admin.Username, now);
            audit.Record("blocklist.added", new Target(Kinds.Blocklist, entry.Id), BlockChanges.Snapshot(entry), before);
            return entry;
        },
        ct);
}

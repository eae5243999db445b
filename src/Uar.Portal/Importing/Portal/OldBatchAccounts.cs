using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

/// <summary>
/// Imports the directory accounts that the portal's batches made. They have no request, so the directory decides what they get.
/// </summary>
[Scoped]
internal sealed class OldBatchAccounts(UarDb db, ImportRun run, ImportedAccounts accounts, OldDirectGrants direct, ImportedGrants grants)
{
    private Dictionary<string, Resource> _resources = [];
    private Dictionary<string, Account> _known = [];

    /// <summary>
    /// By username: existing grants that rule out a new one for the account. A grant from a request counts even if it has ended.
    /// </summary>
    private Dictionary<string, List<Grant>> _grants = [];

    /// <summary>Loads what the next chunk of rows needs.</summary>
    public async Task LoadAsync(List<string> usernames, CancellationToken ct)
    {
        _resources = await direct.ResourcesAsync(ct);
        _known = await db.Accounts.Among(
            account => account.DirectoryId, [.. usernames.Select(name => accounts.Find(name)?.Id).OfType<string>()])
            .ToDictionaryAsync(account => account.DirectoryId, ct);
        var holders = await db.People.Among(person => person.Username, usernames).Select(person => person.Id).ToListAsync(ct);
        _grants = (await db.Grants.AsNoTracking().Include(grant => grant.Holder).Among(grant => grant.PersonId, holders).ToListAsync(ct))
            .Where(grant => grant.OpensAccount && (!grant.IsDirect || grant.State != GrantState.Ended))
            .GroupBy(grant => grant.Holder!.Username).ToDictionary(same => same.Key, same => same.ToList());
    }

    /// <param name="wasUndone">True when the portal had cancelled the batch or rolled it back, or tried to.</param>
    public void Settle(Batch batch, AccountRow row, bool wasUndone)
    {
        var entry = accounts.Find(row.Username);
        var isTagged = entry is not null && BatchAccounts.IsTagged(entry, batch);
        if (row.State != BatchRowState.Done && !(row.State == BatchRowState.Skipped && isTagged))
        {
            return;
        }

        // An account without the batch's tag is matched by its address, unless the batch was undone.
        entry = isTagged || (!wasUndone && entry is { Email: not null, IsProtected: false } && entry.Email == row.Email) ? entry : null;
        var accountId = entry is null ? null : isTagged
            ? Adopt(entry, row, _grants.ContainsKey(row.Username))
            : accounts.Link(entry, row.CreatedAt);
        (row.State, row.MadeId) = (BatchRowState.Done, entry?.Id);
        if (wasUndone && (entry?.IsUsableAt(run.Now) != true || batch.State == BatchState.Cancelled))
        {
            (row.State, row.Note) = entry is null
                ? (BatchRowState.Undone, null)
                : (BatchRowState.Kept, "The portal did not delete the account.");
            if (entry?.IsUsableAt(run.Now) == true)
            {
                run.Report.Note(
                    "Accounts of cancelled batches are still enabled. They get no grant: undo the batch, or disable them.", row.Username);
            }
        }
        else if (_grants.ContainsKey(row.Username))
        {
            row.Note = "Its access is recorded under a request of the holder's.";
        }
        else if (entry is { Enabled: false })
        {
            row.Note = "The account was disabled at the import, so it has no grant.";
            run.Report.Note(
                "Accounts that batches made are disabled in the directory. They get no grant, and stay disabled.", row.Username);
        }
        else
        {
            Give(batch, row, entry, accountId);
        }
    }

    /// <summary>Binds grants that an earlier run imported without an account to the account, if it is found now.</summary>
    public async Task BindEarlierAsync(CancellationToken ct)
    {
        var unbound = db.AccountRows.Where(row => row.Batch!.Channel == Channels.Imported && row.Kind == AccountRowKind.Directory
            && row.State == BatchRowState.Done && row.MadeId == null && row.RequestId != null);
        foreach (var ids in (await unbound.Select(row => row.Id).ToListAsync(ct)).Chunk(ImportRun.ChunkSize))
        {
            var rows = await db.AccountRows.Include(row => row.Batch)
                .Include(row => row.Request).Among(row => row.Id, [.. ids]).ToListAsync(ct);
            await LoadAsync(rows.ConvertAll(row => row.Username), ct);
            foreach (var row in rows)
            {
                if (accounts.Find(row.Username) is { } entry && BatchAccounts.IsTagged(entry, row.Batch!))
                {
                    var grant = await db.Grants.SingleAsync(each => each.CurrentRequestId == row.RequestId, ct);
                    row.Request!.AccountId =
                        entry.ExpiresBefore(grant) ? accounts.Link(entry, row.CreatedAt) : Adopt(entry, row, hasGrant: true);
                    (row.MadeId, grant.Groups) = (entry.Id, GroupsOf(_resources[grant.ResourceKey], entry));
                    await grants.RebindAsync(grant, accounts.PersonOf(entry), ct);
                    run.Report.Note("These accounts, which an earlier run did not find, are now bound to their grants.", entry.Username);
                }
            }

            await run.SaveAsync(ct);
        }
    }

    private static List<string> GroupsOf(Resource resource, DirectoryAccount? entry) =>
        entry?.HeldOf(resource.Groups) ?? [.. resource.Groups];

    private void Give(Batch batch, AccountRow row, DirectoryAccount? entry, string? accountId)
    {
        if (entry is null)
        {
            run.Report.Note("The directory does not show accounts that batches made. Their grants reach no account.", row.Username);
        }

        var resource = _resources[row.IsInternal ? ShippedResources.Campus : ShippedResources.Guest];
        var grant = direct.Add(new OldAccess(
            row.Username, row.Name, row.Email, resource, batch.CreatedBy, batch.Description, row.MadeAt ?? row.CreatedAt)
        {
            // The directory's expiry wins: the portal cannot change this end, so admins changed it there.
            Until = entry?.ExpiresAt ?? row.Until,
            PersonId = entry is null ? null : accounts.PersonOf(entry),
            AccountId = accountId,
            Groups = GroupsOf(resource, entry),
        });
        (row.RequestId, row.RequestIds, _grants[row.Username]) = (grant.RequestId, [grant.RequestId], [grant]);
    }

    private string Adopt(DirectoryAccount entry, AccountRow row, bool hasGrant)
    {
        // A disabled account without a grant counts as never activated, so that only a new approval can enable it.
        var awaitsApproval = !entry.Enabled && !hasGrant;
        var activatedAt = awaitsApproval ? default(DateTimeOffset?) : row.MadeAt ?? row.CreatedAt;
        if (_known.GetValueOrDefault(entry.Id) is not { Origin: AccountOrigin.Linked } linked)
        {
            return accounts.AccountIdOf(entry) ?? accounts.Add(new Account
            {
                DirectoryId = entry.Id,
                Username = entry.Username,
                Name = entry.Name,
                Email = entry.Email,
                Origin = AccountOrigin.Created,
                CreatedAt = row.MadeAt ?? row.CreatedAt,
                ActivatedAt = activatedAt,
                KeptDisabled = awaitsApproval,
            });
        }

        if (_grants.GetValueOrDefault(row.Username, []).Exists(entry.ExpiresBefore))
        {
            run.Report.Note(
                "Accounts that batches made expire before a request's access does. They count as linked, and keep that expiry.",
                row.Username);
        }
        else
        {
            db.Entry(linked).Property(account => account.Origin).CurrentValue = AccountOrigin.Created;
            (linked.ActivatedAt, linked.KeptDisabled) = (activatedAt, awaitsApproval);
        }

        return linked.Id;
    }
}

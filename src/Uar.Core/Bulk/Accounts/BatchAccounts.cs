using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Accounts;

/// <summary>Makes and deletes the directory accounts of a batch. Both are safe to repeat.</summary>
[Scoped]
public sealed class BatchAccounts(
    UarDb db,
    IDirectory directory,
    IDirectoryChanges changes,
    Privileges privileges,
    PersonStore persons,
    Departures departures,
    AuditLog audit,
    TimeProvider clock)
{
    private const int DaysUntilSettledIn = 7;

    /// <summary>Creates the row's account, or returns the one that an earlier attempt made before it failed to commit.</summary>
    public async Task<DirectoryAccount> CreateAsync(AccountRow row, CancellationToken ct)
    {
        var batch = row.Batch;
        if (await directory.FindByEmailAsync(row.Email!, ct) is [var holder, ..] all)
        {
            return all.FirstOrDefault(entry => entry.Username == row.Username && IsTagged(entry, batch))
                ?? throw RefusalException.Conflict($"This address has an account already: {holder.Username}.");
        }

        try
        {
            var resource = await db.Resources.FindAsync([row.ResourceKey], ct);
            var account = new NewAccount(row.Username, row.Name, row.Email, batch.Tag, row.Until) { Folder = resource?.AccountFolder };
            return await changes.CreateAccountAsync(account.InReadingOrder(), ct);
        }
        catch (DirectoryRefusedException)
        {
            // A second copy of this job may have been faster.
            if (await FindAsync(row, ct) is { } own)
            {
                return own;
            }

            throw;
        }
    }

    /// <summary>Finds the row's account by its stored id or, before that is stored, by its username and the batch's tag.</summary>
    public async Task<DirectoryAccount?> FindAsync(AccountRow row, CancellationToken ct) => row.MadeId is { } id
        ? await directory.FindByIdAsync(id, ct)
        : await directory.FindByUsernameAsync(row.Username, ct) is { } entry && IsTagged(entry, row.Batch) ? entry : null;

    /// <returns>Why the account stays; null when it is deleted.</returns>
    public async Task<string?> DeleteAsync(AccountRow row, DirectoryAccount entry, CancellationToken ct)
    {
        var batch = row.Batch;
        var account = await db.Accounts.SingleOrDefaultAsync(known => known.DirectoryId == entry.Id, ct);
        if (await ObjectionAsync(batch, row, entry, account, ct) is { } objection)
        {
            return objection;
        }

        try
        {
            await changes.DeleteAccountAsync(entry.Id, ct);
        }
        catch (DirectoryRefusedException refusal)
        {
            return refusal.Message;
        }

        // Audited in its own transaction, because the deletion in the directory cannot be rolled back.
        var facts = new { entry.Username, directoryId = entry.Id, batchId = batch.Id };
        await audit.RecordAloneAsync(
            "account.deleted", account?.Target ?? new Target(Kinds.Account, entry.Username), facts, CancellationToken.None);
        if (await persons.FindAsync(entry.Id, ct) is { } person && person.DirectoryId == entry.Id)
        {
            await departures.LeaveAsync(person, "the batch that made their account was undone", batch.CreatedBy, ct);
        }

        return null;
    }

    internal static bool IsTagged(DirectoryAccount entry, Batch batch) =>
        entry.Description?.StartsWith(batch.Tag, StringComparison.Ordinal) == true;

    private async Task<string?> ObjectionAsync(Batch batch, AccountRow row, DirectoryAccount entry, Account? account, CancellationToken ct)
    {
        var inUse = entry.Enabled || account?.ActivatedAt is not null;
        return !IsTagged(entry, batch) || account?.Origin == AccountOrigin.Linked ? "The account is no longer marked as this batch's."
            : await privileges.HeldByAsync(entry, ct) ? "The account has staff or admin rights now."
            : account is not null && await HasOtherAccessAsync(account, ct) ? "The account has other access, or has asked for some."
            : inUse && row.CreatedAt.AddDays(DaysUntilSettledIn) < clock.GetUtcNow()
                ? $"The account has been put to use and is more than {DaysUntilSettledIn} days old."
            : null;
    }

    private async Task<bool> HasOtherAccessAsync(Account account, CancellationToken ct) =>
        await db.Grants.AnyAsync(grant => grant.Holder!.DirectoryId == account.DirectoryId && grant.State != GrantState.Ended, ct)
        || await db.VpnRecords.AnyAsync(record => record.DirectoryId == account.DirectoryId, ct)
        || await db.Requests.AnyAsync(
            request => request.ClosedAt == null
                && db.People.Any(person => person.Id == request.PersonId && person.DirectoryId == account.DirectoryId), ct);
}

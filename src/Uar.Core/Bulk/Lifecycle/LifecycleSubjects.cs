using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Whom an action is about.</summary>
/// <param name="Entry">Null for an action on a VPN record alone, and for an account that has left the directory.</param>
/// <param name="Grants">The account's live and scheduled grants.</param>
public sealed record LifecycleSubject(
    DirectoryAccount? Entry, Account? Account, IReadOnlyList<VpnRecord> Records, IReadOnlyList<Grant> Grants)
{
    public string Name => Entry?.Name ?? Account?.Name ?? Records[0].Name;
}

/// <summary>Finds an action's subject by name the first time, and by id from then on.</summary>
[Scoped]
public sealed class LifecycleSubjects(UarDb db, IDirectory directory, AccountGuard guard)
{
    public const string Field = "username";

    public async Task<LifecycleSubject> FindAsync(LifecycleAction action, CancellationToken ct)
    {
        if (LifecycleTypes.ScopeOf(action.Type) == LifecycleScope.Vpn)
        {
            var record = await RecordOfAsync(action, ct);
            action.VpnRecordId = record.Id;
            return new LifecycleSubject(Entry: null, Account: null, [record], []);
        }

        var entry = action.DirectoryId is { } pinned
            ? await directory.FindByIdAsync(pinned, ct)
            : await directory.FindByUsernameAsync(action.Username, ct);
        var id = entry?.Id ?? action.DirectoryId;
        var account = await db.Accounts.Where(each => id == null ? each.Username == action.Username : each.DirectoryId == id)
            .OrderByDescending(each => each.CreatedAt).FirstOrDefaultAsync(ct);

        // The grants of an account that has left the directory can still be ended.
        if (entry is null && (account is null || LifecycleTypes.GivesAccess(action.Type)))
        {
            throw Fault($"The directory has no account named {action.Username}.");
        }

        if (!LifecycleTypes.ChangesGroup(action.Type) && await guard.ObjectionAsync(action.Username, entry, account, ct) is { } objection)
        {
            throw Fault(objection);
        }

        (action.DirectoryId, action.AccountId) = (id ?? account!.DirectoryId, account?.Id);
        var grants = await db.Grants.Where(grant => grant.Holder!.DirectoryId == action.DirectoryId && grant.State != GrantState.Ended)
            .ToListAsync(ct);
        var records = LifecycleTypes.ScopeOf(action.Type) != LifecycleScope.Both ? [] : await db.VpnRecords
            .Where(record => record.DirectoryId == action.DirectoryId || (record.DirectoryId == null && record.Username == action.Username))
            .OrderBy(record => record.Username).ToListAsync(ct);
        action.VpnRecordId = records.FirstOrDefault()?.Id;
        return new LifecycleSubject(entry, account, records, grants);
    }

    private static RefusalException Fault(string message) => RefusalException.Invalid(Field, message);

    private async Task<VpnRecord> RecordOfAsync(LifecycleAction action, CancellationToken ct)
    {
        var named = await db.VpnRecords
            .SingleOrDefaultAsync(
                record => action.VpnRecordId == null ? record.Username == action.Username : record.Id == action.VpnRecordId, ct);
        return named ?? await db.VpnRecords.Where(record => record.DirectoryId != null && record.Person!.Username == action.Username)
            .ToListAsync(ct) switch
        {
            [] => throw Fault($"There is no VPN record named {action.Username}."),
            [var only] => only,
            var several =>
                throw Fault(
                    $"{action.Username} has several VPN records. Name one: {string.Join(", ", several.Select(each => each.Username))}."),
        };
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>What a disabling took away. It is stored with the action.</summary>
internal sealed record EndedAccess(bool WasEnabled, IReadOnlyList<EndedGrant> Grants);

/// <param name="VpnRecordId">Set for a grant that was given for that record alone.</param>
internal sealed record EndedGrant(string ResourceKey, DateTimeOffset? Until, IReadOnlyList<string>? OnlyGroups, string? VpnRecordId);

/// <summary>Disabling ends all of an account's grants, and enabling gives them again as direct grants. Both may be repeated.</summary>
[Scoped]
internal sealed class AccountSteps(UarDb db, IDirectory directory, GrantSteps grants, VpnSteps vpn, AuditLog audit, TimeProvider clock)
{
    public async Task DisableAsync(LifecycleAction action, LifecycleSubject subject, Principal admin, CancellationToken ct)
    {
        var account = subject.Account!;
        var earlier = action.EndedAccessJson is null ? new EndedAccess(false, []) : StoredJson.Read<EndedAccess>(action.EndedAccessJson);
        var ended = earlier.Grants.ToList();
        foreach (var grant in subject.Grants.Where(grant => grant.IsLiveAt(clock.GetUtcNow())))
        {
            ended.Add(new EndedGrant(
                grant.ResourceKey, grant.Until ?? grant.OverdueSince, grant.OnlyGroups, (await db.VpnGrants.FindAsync([grant.RequestId], ct))?.RecordId));
        }

        action.EndedAccessJson = StoredJson.Write(new EndedAccess(earlier.WasEnabled || subject.Entry?.Enabled == true, ended));

        // Before the grants end, so that each record keeps its own end for the day it is restored.
        foreach (var record in subject.Records)
        {
            await vpn.RevokeAsync(action, record, admin, ct);
        }

        await grants.DropAsync(action, await grants.HeldAsync(action, ct), ct);

        // A promotion ends last. With a lesser grant still live, its end would demote the record.
        await grants.EndAsync(action, subject.Grants.OrderBy(grant => !grant.OpensAccount), ct);
        db.Sessions.RemoveRange(await db.Sessions.Where(session => session.DirectoryId == account.DirectoryId).ToListAsync(ct));
        var sentence = subject.Entry is null ? "The account has left the directory." : "Disables the account and ends its sessions.";
        Note(action, account, "disabled", sentence);
    }

    public async Task EnableAsync(LifecycleAction action, LifecycleSubject subject, Principal admin, CancellationToken ct)
    {
        var (account, entry) = (subject.Account!, subject.Entry!);
        var taken = await TakenAsync(account, ct);
        var ourDoing = taken.Exists(each => each.WasEnabled) || account is { Origin: AccountOrigin.Created, KeptDisabled: true };
        if (!entry.Enabled && !ourDoing)
        {
            throw RefusalException.Conflict($"Someone disabled {entry.Username} in the directory, so it can only be enabled there.");
        }

        if ((await grants.HeldAsync(action, ct)).Count > 0)
        {
            throw RefusalException.Conflict($"A grant for {entry.Username} already waits for a second admin.");
        }

        await GiveAsync(action, subject, [.. taken.SelectMany(each => each.Grants).Where(grant => !(grant.Until <= clock.GetUtcNow()))], admin, ct);
        foreach (var record in subject.Records.Where(record => record.State == VpnState.Revoked))
        {
            await vpn.RestoreAsync(action, record, admin, ct);
        }

        var hasAccess = db.Tracked<HeldGrant>().Exists(held => held.OnlyGroups is not [])
            || db.Tracked<Grant>().Exists(grant => grant.AccountId == account.Id && grant.OpensAccount && grant.IsLiveAt(clock.GetUtcNow()));
        if (!hasAccess && account.Origin == AccountOrigin.Created)
        {
            throw RefusalException.Conflict($"{entry.Username} has no access left to give back. Order the action again, with a resource to give.");
        }

        Note(action, account, "enabled", account.AwaitsActivation ? "The account opens once its holder has set a password." : "Enables the account.");
    }

    /// <summary>A created account follows its grants. A linked one is switched only here, on an admin's order.</summary>
    public async Task SwitchLinkedAsync(LifecycleAction action, CancellationToken ct)
    {
        var enable = LifecycleTypes.Enables(action.Type);
        if ((enable || LifecycleTypes.Disables(action.Type))
            && await db.Accounts.AsNoTracking().SingleAsync(each => each.Id == action.AccountId, ct) is { Origin: AccountOrigin.Linked } account
            && await directory.FindByIdAsync(account.DirectoryId, ct) is { } entry && entry.Enabled != enable)
        {
            await directory.SetEnabledAsync(entry.Id, enable, ct);
            await audit.RecordAloneAsync(
                enable ? "account.enabled" : "account.disabled", account.Target, new { entry.Username }, CancellationToken.None);
        }
    }

    private async Task GiveAsync(LifecycleAction action, LifecycleSubject subject, List<EndedGrant> ended, Principal admin, CancellationToken ct)
    {
        var ofRecords = ended.Where(grant => grant.VpnRecordId is not null && action.ResourceKey is null);
        foreach (var grant in ofRecords.DistinctBy(grant => grant.VpnRecordId))
        {
            await vpn.GiveAgainAsync(action, grant.VpnRecordId!, grant.Until, admin, ct);
        }

        var orders = action.ResourceKey is { } chosen
            ? [new DirectOrder(chosen, action.Until, action.Reason)]
            : ended.Where(grant => grant.VpnRecordId is null)
                .DistinctBy(grant => (grant.ResourceKey, grant.OnlyGroups is null ? null : string.Join('\n', grant.OnlyGroups)))
                .Select(grant => new DirectOrder(grant.ResourceKey, GrantSteps.Typed(grant.Until), action.Reason) { OnlyGroups = grant.OnlyGroups });
        foreach (var order in orders.Where(order => !subject.Grants.Any(grant => Covers(grant, order))))
        {
            await grants.GiveAsync(action, subject.Entry!, order, admin, ct);
        }
    }

    private bool Covers(Grant grant, DirectOrder order) => grant.IsLiveAt(clock.GetUtcNow()) && grant.ResourceKey == order.ResourceKey
        && (grant.OnlyGroups is null || order.OnlyGroups?.SequenceEqual(grant.OnlyGroups) == true);

    /// <summary>What was taken since the account was last enabled, so that nothing is given back twice.</summary>
    private async Task<List<EndedAccess>> TakenAsync(Account account, CancellationToken ct)
    {
        var actions = await db.LifecycleActions.AsNoTracking().Where(action => action.AccountId == account.Id && action.StartedAt != null)
            .OrderByDescending(action => action.StartedAt).ToListAsync(ct);
        return
        [
            .. actions.TakeWhile(action => !(LifecycleTypes.Enables(action.Type) && action.State == LifecycleState.Completed))
                .Select(action => action.EndedAccessJson).OfType<string>().Select(StoredJson.Read<EndedAccess>),
        ];
    }

    private void Note(LifecycleAction action, Account account, string change, string sentence)
    {
        // Races with a grant that starts or ends meanwhile.
        account.Touch();
        action.Outcome.Add(sentence);
        db.LifecycleEffects.Add(new LifecycleEffect
        {
            ActionId = action.Id,
            At = clock.GetUtcNow(),
            SubjectId = account.Id,
            Username = account.Username,
            Name = account.Name,
            Email = account.Email,
            Change = change,
            By = action.Admin,
            Reason = action.Reason,
            Notes = action.Notes,
        });
    }
}

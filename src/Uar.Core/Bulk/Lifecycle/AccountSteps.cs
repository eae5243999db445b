using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Leavers;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Disabling marks the account's holder as left, and enabling lets them return. Both may be repeated.</summary>
[Scoped]
internal sealed class AccountSteps(
    UarDb db,
    PersonStore persons,
    Departures departures,
    Returns returns,
    AccountIntents accounts,
    GrantSteps grants,
    VpnSteps vpn,
    TimeProvider clock)
{
    public async Task DisableAsync(LifecycleAction action, LifecycleSubject subject, Principal admin, CancellationToken ct)
    {
        // Revoke VPN records before the grants end, so that each record keeps its own end date for a later restore.
        foreach (var record in subject.Records)
        {
            await vpn.RevokeAsync(action, record, admin, ct);
        }

        await grants.DropAsync(action, await grants.HeldAsync(action, ct), ct);
        await grants.NoteEndsAsync(action, subject.Grants, ct);
        var person = await persons.GetAsync(action.DirectoryId!, ct);
        action.ChangedPerson |= !person.HasLeft;
        await departures.LeaveAsync(person, action.Reason, admin.Username, ct);
        await accounts.SwitchAsync(person, enabled: false, ct);
        var sentence = subject.Entry is null ? "The account has left the directory." : "Disables the account and ends its sessions.";
        Note(action, subject.Account!, "disabled", sentence);
    }

    public async Task EnableAsync(LifecycleAction action, LifecycleSubject subject, Principal admin, CancellationToken ct)
    {
        var (account, entry, person) = (subject.Account!, subject.Entry!, await persons.GetAsync(action.DirectoryId!, ct));
        action.ChangedPerson |= person.HasLeft;
        foreach (var (ended, given) in await returns.ReturnAsync(person, action.Reason, admin, givesBack: action.ResourceKey is null, ct))
        {
            await grants.NoteGivenAsync(action, ended.ResourceKey, ended.OnlyGroups, given, ct);
        }

        if (action.ResourceKey is { } chosen && !subject.Grants.Any(grant => IsLiveGrantOf(grant, chosen)))
        {
            await grants.GiveAsync(action, entry, new DirectOrder(chosen, action.TypedUntil, action.Reason), admin, ct);
        }

        foreach (var record in subject.Records.Where(record => record.State == VpnState.Revoked))
        {
            await vpn.RestoreAsync(action, record, admin, ct);
        }

        var hasAccess = db.Tracked<HeldGrant>().Exists(held => held.OnlyGroups is not [])
            || db.Tracked<Grant>().Exists(grant => grant.PersonId == person.Id && grant.OpensAccount && grant.IsLiveAt(clock.GetUtcNow()));
        if (!hasAccess && account.Origin == AccountOrigin.Created)
        {
            throw RefusalException.Conflict(
                $"{entry.Username} has no access left to give back. Order the action again, with a resource to give.");
        }

        Note(
            action, account, "enabled",
            account.AwaitsActivation ? "The account opens once its holder has set a password." : "Enables the account.");
    }

    private bool IsLiveGrantOf(Grant grant, string resourceKey) =>
        grant.IsLiveAt(clock.GetUtcNow()) && grant.ResourceKey == resourceKey && grant.OnlyGroups is null;

    private void Note(LifecycleAction action, Account account, string change, string sentence)
    {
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

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.People.Passkeys;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Leavers;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Insight.Users;

public sealed record NamedGrant(Grant Grant, string ResourceName);

/// <param name="Account">Null when the directory has none for them.</param>
/// <param name="AccountObjection">Why Uar would not disable that account when they leave.</param>
/// <param name="Grants">The person's grants. Those that have not ended come first.</param>
/// <param name="Restorable">How many grants their leaving ended, and a return would give back.</param>
/// <param name="MayManage">False for an admin's own record.</param>
public sealed record PersonDetails(
    PersonView Person,
    IReadOnlyList<string> FormerNames,
    DirectoryAccount? Account,
    string? AccountObjection,
    Paged<NamedGrant> Grants,
    IReadOnlyList<AssignmentView> Assignments,
    int Restorable,
    IReadOnlyList<Duty> Duties,
    bool MayManage,
    int Passkeys,
    bool WasLetInByMail);

/// <summary>What a person's page shows.</summary>
[Scoped]
public sealed class ViewPerson(
    UarDb db,
    Gate gate,
    PersonStore persons,
    LeaverAccounts accounts,
    AssignmentViews assignments,
    Returns returns,
    Responsibilities responsibilities,
    TimeProvider clock)
{
    private static readonly SortKeys<Grant> SortKeys = new()
    {
        ["until"] = grant => grant.Until ?? Paging.Never,
    };

    /// <summary>The id of the person with this identity. Null for an account or a VPN record whose holder Uar has not stored.</summary>
    public async Task<string?> IdOfAsync(string identity, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Person), ct);
        return identity.Contains('\0', StringComparison.Ordinal) ? null : (await persons.FindAsync(identity, ct))?.Id;
    }

    public async Task<PersonDetails> RunAsync(string id, Paging paging, CancellationToken ct)
    {
        var viewer = await gate.RequireAsync(Actions.View, new Target(Kinds.Person, id), ct);
        var person = await persons.GetAsync(id, ct);
        var names = await db.FormerNames.Where(each => each.PersonId == person.Id).Select(each => each.Name).Order().ToListAsync(ct);
        var account = await accounts.EntryOfAsync(person, ct);
        var resources = await db.ResourceNamesAsync(ct);
        var grants = await paging.ApplyAsync(db.Grants.AsNoTracking().Where(grant => grant.PersonId == person.Id), SortKeys, ct);
        return new PersonDetails(
            PersonView.Of(person),
            names.FindAll(name => name != person.Username && name != person.Email),
            account,
            account is null ? null : await accounts.ObjectionAsync(account, ct),
            grants.Select(grant => new NamedGrant(grant, resources.GetValueOrDefault(grant.ResourceKey, grant.ResourceKey))),
            await AssignmentsOfAsync(person, ct),
            (await returns.SuspendedAsync(person, ct)).Count(grant => !(grant.PlannedUntil <= clock.GetUtcNow())),
            (await responsibilities.OfAsync(person, ct)).List(),
            !viewer.Is(person.Id) && await gate.AllowsAsync(Actions.Manage, person.Target, ct),
            await Passkey.Of(db, person).CountAsync(ct),
            person.LetInByMailAt is not null);
    }

    /// <summary>The person's assignments, and those of records merged into theirs that the target has not confirmed yet.</summary>
    private async Task<List<AssignmentView>> AssignmentsOfAsync(Person person, CancellationToken ct)
    {
        var all = await assignments.OfPersonAsync(person.Id, ct);
        foreach (var id in person.FormerIds)
        {
            all.InsertRange(0, (await assignments.OfPersonAsync(id, ct)).Where(each => each.State != AssignmentState.Confirmed));
        }

        return all;
    }
}

using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Grants;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Clients;

/// <summary>
/// Adapts a named target's client to a connector. <c>LookAsync</c> plans the steps, and <c>ChangeAsync</c> then takes them.
/// </summary>
public sealed class ClientConnector : IListingConnector, IBulkConnector
{
    private readonly NamedTarget _target;
    private readonly TargetAccounts _accounts;
    private readonly AccountUpkeep _upkeep;
    private readonly Planner _planner;
    private readonly LeaverCheck _stillThere;
    private readonly Dictionary<Assignment, Plan> _plans = [];

    public ClientConnector(NamedTarget target, IServiceProvider services)
    {
        (_target, _stillThere) = (target, services.GetRequiredService<LeaverCheck>());
        _accounts = ActivatorUtilities.CreateInstance<TargetAccounts>(services, target);
        _upkeep = ActivatorUtilities.CreateInstance<AccountUpkeep>(services, target, _accounts);
        _planner = ActivatorUtilities.CreateInstance<Planner>(services, target, _accounts, _upkeep);
    }

    public string Key => _target.Key;
    public string Kind => _target.Kind;
    public string Title => NamedTarget.TitleOf(Key);
    public bool ServesMany => Client is IBulkClient;
    public bool HoldsSshKeys => Client is ISshKeyStore;

    private ITargetClient Client => _target.Client;

    /// <summary>Always empty: a grant holds this target's entitlements by id, not by name.</summary>
    public IEnumerable<string> EntitlementsOf(Grant grant) => [];

    /// <summary>Merged records share one lock, as they can have the same name in the target.</summary>
    public string LockOf(Person person) => $"{Key}/{person.MergedIntoId ?? person.Id}";

    /// <summary>Removes the SSH keys of someone whose access here Uar no longer manages. Their account stays unlocked.</summary>
    public async Task<List<TargetChange>> ClearSshKeysAsync(Person person, CancellationToken ct)
    {
        var user = await _accounts.FollowAsync(await _accounts.OfAsync(person, ct), ct);
        if (user is null || (await _upkeep.ToCloseAsync(person, user, ct)).Find(step => step.Type == Step.KeysSet) is not { } clearing)
        {
            return [];
        }

        await clearing.TakeAsync();
        return [new TargetChange(Step.KeysSet, person.Target, new { person.Username, target = Key, clearing.Member })];
    }

    public Task CheckAsync(CancellationToken ct) => Client.CheckAsync(ct);

    /// <summary>Returns when Uar could give the entitlement now. It changes and stores nothing.</summary>
    public async Task CheckAsync(Entitlement entitlement, CancellationToken ct)
    {
        var found = await Client.FollowAsync(new(entitlement.ExternalId!, entitlement.Name), ct)
            ?? throw BoundEntitlements.Deleted(entitlement);
        await _planner.RequireHarmlessAsync(found, ct);
        await Client.CheckRightsAsync(found, ct);
    }

    /// <summary>Whether someone has the entitlement already, without Uar having given it. It stores nothing.</summary>
    public async Task<bool> IsHeldByAsync(Entitlement entitlement, string username, string? email, CancellationToken ct) =>
        _target.UsernameOf(username, email) is { } name && await Client.FindUserAsync(name, ct) is { } user
        && await Client.FollowAsync(new(entitlement.ExternalId!, entitlement.Name), ct) is { } found
        && (await Client.LookAsync(found, Client.MemberOf(found, user), Wanted.Present, ct)).IsHeld;

    public Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct) => Client.SearchAsync(text, ct);

    public async Task<IReadOnlyList<Member>?> MembersAsync(Entitlement entitlement, CancellationToken ct) =>
        await _planner.FollowAsync(entitlement, ct) is not { } found ? []
        : await Client.MembersAsync(found, ct) is { } listed ? await _accounts.IdentifyAsync(listed, ct)
        : null;

    public async Task<Seen> LookAsync(Assignment assignment, CancellationToken ct) =>
        (_plans[assignment] = await _planner.PlanAsync(assignment, ct)).Seen;

    public async Task ChangeAsync(Assignment assignment, Action<TargetChange> made, CancellationToken ct)
    {
        foreach (var step in _plans[assignment].Steps)
        {
            await step.TakeAsync();
            if (step.Type is not null)
            {
                made(ChangeOf(assignment, step));
            }

            if (step.Type == Step.AccountMade)
            {
                // The remaining steps could not be planned before the account existed, so plan again.
                _plans[assignment] = await _planner.PlanAsync(assignment, ct) is var rest
                    && rest.Steps.TrueForAll(each => each.Type != step.Type)
                    ? rest
                    : throw new OutageException(Title, $"it does not show the new account {step.Member} yet");
                await ChangeAsync(assignment, made, ct);
            }
        }
    }

    public async Task<IReadOnlyDictionary<Assignment, Seen>> LookAtAllAsync(IReadOnlyList<Assignment> alike, CancellationToken ct)
    {
        var seen = new Dictionary<Assignment, Seen>();
        if (alike[0].Wanted == Wanted.Absent)
        {
            // Look at removals one by one: each must find out whether the person keeps the access in another way.
            foreach (var assignment in alike)
            {
                seen[assignment] = await LookAsync(assignment, ct);
            }
        }
        else if (await _planner.FollowAsync(alike[0].Entitlement, ct) is { } found)
        {
            var ready = await ClaimAllAsync(found, alike, ct);
            var members = await ((IBulkClient)Client).MembersAmongAsync(found, ready.ConvertAll(each => each.Member!), ct);
            ready.ForEach(each => seen[each] = new Seen(members.Contains(each.Member!)));
        }

        return seen;
    }

    public async Task ChangeAllAsync(IReadOnlyList<Assignment> alike, Action<Assignment, TargetChange> made, CancellationToken ct)
    {
        var (gives, found) = (alike[0].Wanted == Wanted.Present, await _planner.FollowAsync(alike[0].Entitlement, ct));
        List<Assignment> plain =
            [.. alike.Where(each => gives || _plans[each].Steps.Exists(step => (step.Type, step.Member) == (Step.Taken, each.Member)))];
        if (found is null || plain.Count == 0)
        {
            return;
        }

        if (gives)
        {
            await _planner.RequireHarmlessAsync(found, ct);
        }

        await ((IBulkClient)Client).ChangeAllAsync(found, plain.ConvertAll(each => each.Member!), alike[0].Wanted, ct);
        foreach (var assignment in plain)
        {
            _planner.NoteTaken(assignment, assignment.Member!);
            made(assignment, ChangeOf(assignment, new Step(gives ? Step.Given : Step.Taken, assignment.Member, () => Task.CompletedTask)));
        }
    }

    private TargetChange ChangeOf(Assignment assignment, Step step) => new(
        step.Type!,
        assignment.Person.Target,
        new { assignment.Person.Username, target = Key, entitlement = assignment.Entitlement.Name, step.Member });

    /// <returns>The assignments that need only the membership. Those that need an account, keys or a new name are handled singly.</returns>
    private async Task<List<Assignment>> ClaimAllAsync(FoundEntitlement found, IReadOnlyList<Assignment> alike, CancellationToken ct)
    {
        var doubtful = await _stillThere.DoubtfulAmongAsync([.. alike.Where(each => each.Member is null).Select(each => each.Person)], ct);
        var named = alike.Where(each => !doubtful.Contains(each.PersonId))
            .Select(each => (Assignment: each, Name: _target.UsernameOf(each.Person.Username, each.Person.Email) ?? "")).ToList();
        var users = await ((IBulkClient)Client).FindUsersAsync(named.ConvertAll(each => each.Name), ct);
        var known = await _accounts.OfAsync([.. alike.Select(each => each.PersonId)], ct);
        var keys = await _upkeep.KeysOfAsync(alike.Select(each => each.Person), ct);
        var claims = (
            from each in named
            let user = users.GetValueOrDefault(each.Name)
            let account = known.GetValueOrDefault(each.Assignment.PersonId)
            where user is not null && (account?.Key ?? user.Key) == user.Key
                && _upkeep.ToOpen(each.Assignment.Person, user, account, keys, ct).Count == 0
            let member = Client.MemberOf(found, user)
            where (each.Assignment.Member ?? member) == member
            select new Claim(each.Assignment, user, member)).ToList();
        var refused = await _accounts.ClaimAsync(
            claims.FindAll(claim => claim.Assignment.Member is null || !known.ContainsKey(claim.Assignment.PersonId)), ct);
        return [.. claims.Select(claim => claim.Assignment).Except(refused.Keys)];
    }
}

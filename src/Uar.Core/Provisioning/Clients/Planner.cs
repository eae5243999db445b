using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Clients;

/// <summary>Compares an assignment with a named target. It remembers what it has read and done, so an instance serves one job.</summary>
internal sealed class Planner(
    NamedTarget target,
    TargetAccounts accounts,
    AccountUpkeep upkeep,
    BoundEntitlements bound,
    LeaverCheck stillThere,
    PosixIds ids,
    Locks locks,
    UarDb db,
    UnitOfWork work)
{
    private readonly Dictionary<string, FoundEntitlement?> _entitlements = [];

    /// <summary>The removals that this job has begun, and whether each succeeded.</summary>
    private readonly Dictionary<(Assignment, string Member), bool> _removals = [];

    private ITargetClient Client => target.Client;

    public Task<Plan> PlanAsync(Assignment assignment, CancellationToken ct) =>
        assignment.Wanted == Wanted.Present ? PlanGivingAsync(assignment, ct) : PlanRemovalAsync(assignment, ct);

    public async Task<FoundEntitlement?> FollowAsync(Entitlement entitlement, CancellationToken ct) =>
        _entitlements.TryGetValue(entitlement.Id, out var known)
            ? known
            : _entitlements[entitlement.Id] = await bound.FollowAsync(Client, entitlement, ct);

    /// <summary>Refuses an entitlement that has become too powerful to give since its resource was saved.</summary>
    public async Task RequireHarmlessAsync(FoundEntitlement found, CancellationToken ct)
    {
        if (await Client.ObjectionToAsync(found, ct) is { } objection)
        {
            throw new StepFailedException($"Uar does not give {found.Name} at {target.Key}: {objection}.");
        }
    }

    public void NoteTaken(Assignment assignment, string member) => _removals[(assignment, member)] = true;

    private async Task<Plan> PlanGivingAsync(Assignment assignment, CancellationToken ct)
    {
        var person = assignment.Person;
        if (assignment.Member is null)
        {
            await stillThere.RequireQuicklyAsync(person, ct);
        }

        var (found, known) = (await FollowAsync(assignment.Entitlement, ct), await accounts.OfAsync(person, ct));
        var user = await accounts.FollowAsync(known, ct) ?? await accounts.FindByNameAsync(person, ct);
        var member = found is null || user is null ? null : Client.MemberOf(found, user);
        if (user is not null && ((known?.Key, known?.Name) != (user.Key, user.Name) || assignment.Member is null))
        {
            if ((await accounts.ClaimAsync([new Claim(assignment, user, member)], ct)).Values.FirstOrDefault() is { } refusal)
            {
                throw new StepFailedException(refusal);
            }

            known = await accounts.OfAsync(person, ct);
        }

        var steps = user is null ? [] : upkeep.ToOpen(person, user, known, await upkeep.KeysOfAsync([person], ct), ct);
        if (found is null)
        {
            steps.Add(new Step(Type: null, Member: null, () => throw BoundEntitlements.Deleted(assignment.Entitlement)));
        }
        else
        {
            steps.AddRange(await LeaveFormerNameAsync(assignment, found, member, ct));
            steps.AddRange(member is null ? [MakeAccount(person, found, ct)] : await JoinAsync(found, member, ct));
        }

        var isMember = member is not null && !steps.Exists(step => step.Type == Step.Given);
        return new Plan(new Seen(IsHeld: steps.Count == 0) { IsMember = isMember }, steps);
    }

    /// <summary>
    /// Plans removing the membership under the person's former name, which that name's next holder would otherwise inherit.
    /// </summary>
    private async Task<List<Step>> LeaveFormerNameAsync(Assignment assignment, FoundEntitlement found, string? member, CancellationToken ct)
    {
        if (assignment.Member is not { } former || former == member)
        {
            return [];
        }

        return
        [
            .. (await LeaveAsync(assignment, found, former, ct)).Steps,
            new Step(Type: null, member, () => work.RunAsync(
                async () => assignment.Member = (await db.Assignments.FindAsync([assignment.Id], ct))!.Member = member, ct)),
        ];
    }

    private async Task<List<Step>> JoinAsync(FoundEntitlement found, string member, CancellationToken ct)
    {
        var seen = await Client.LookAsync(found, member, Wanted.Present, ct);
        return seen.IsHeld ? [] : [new Step(Step.Given, member, GiveAsync)];

        async Task GiveAsync()
        {
            await RequireHarmlessAsync(found, ct);
            await InTurnAsync(() => Client.GiveAsync(found, member, seen, ct), ct);
        }
    }

    private Step MakeAccount(Person person, FoundEntitlement found, CancellationToken ct)
    {
        var username = target.UsernameOf(person.Username, person.Email);
        return new Step(Step.AccountMade, username, async () =>
        {
            if (username is null || Client is not IAccountMaker maker)
            {
                throw new StepFailedException(username is null
                    ? $"{target.Setting}_USERNAME gives no name for {person.Username}."
                    : $"{NamedTarget.TitleOf(target.Key)} has no account named {username}. "
                        + $"Make it there, or check {target.Setting}_USERNAME.");
            }

            await RequireHarmlessAsync(found, ct);
            await maker.MakeUserAsync(username, person, ids, ct);
        });
    }

    private async Task<Plan> PlanRemovalAsync(Assignment assignment, CancellationToken ct)
    {
        var (person, found) = (assignment.Person, await FollowAsync(assignment.Entitlement, ct));
        var user = await accounts.FollowAsync(await accounts.OfAsync(person, ct), ct);

        // Look up by username only if Uar has stored no member: otherwise the name may belong to someone else by now.
        if (user is null && assignment.Member is null && await accounts.FindByNameAsync(person, ct) is { } named)
        {
            user = (await accounts.ClaimAsync([new Claim(assignment, named, Member: null)], ct)).Count == 0 ? named : null;
        }

        // After a rename the target may list either name. An entitlement that is deleted has no members.
        string?[] members = found is null ? [] : [assignment.Member, user is null ? null : Client.MemberOf(found, user)];
        var plans = new List<Plan>();
        foreach (var member in members.OfType<string>().Distinct())
        {
            plans.Add(await LeaveAsync(assignment, found!, member, ct));
        }

        List<Step> steps = [.. plans.SelectMany(plan => plan.Steps), .. user is null ? [] : await upkeep.ToCloseAsync(person, user, ct)];
        return new Plan(new Seen(steps.Count > 0, plans.Select(plan => plan.Seen.OtherWay).FirstOrDefault(way => way is not null)), steps);
    }

    private async Task<Plan> LeaveAsync(Assignment assignment, FoundEntitlement found, string member, CancellationToken ct)
    {
        if (await db.Assignments.AnyAsync(
            other => other.EntitlementId == assignment.EntitlementId && other.Member == member && other.Id != assignment.Id
                && other.Wanted == Wanted.Present,
            ct))
        {
            return new Plan(new Seen(IsHeld: false), []);
        }

        // Remove what was given even if the look does not show it: a read can lag, and a crash can leave a removal half done. Also remove
        // it once an indirect membership that blocked the removal is gone, as a session can still hold the access.
        var seen = await Client.LookAsync(found, member, Wanted.Absent, ct);
        var isOwed = _removals.TryGetValue((assignment, member), out var gotThrough)
            ? !gotThrough
            : member == assignment.Member
                && (assignment.WasHeld
                    || (assignment.State == AssignmentState.Blocked ? seen.OtherWay is null : assignment.NeedsSecondLook));
        return new Plan(seen, seen.IsHeld || isOwed ? [new Step(Step.Taken, member, TakeAsync)] : []);

        async Task TakeAsync()
        {
            _removals[(assignment, member)] = false;
            await InTurnAsync(() => Client.TakeAsync(found, member, seen, ct), ct);
            NoteTaken(assignment, member);
        }
    }

    private Task InTurnAsync(Func<Task> change, CancellationToken ct) =>
    Client.ChangesOneAtATime ? locks.RunAsync($"{target.Key}/changes", change, ct) : change();
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.People.Deputies;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Tasks;

/// <summary>The studio is for those with a role, and for those without one who approve: by name, by group or as a deputy.</summary>
[Scoped]
public sealed class StudioAccess(UarDb db, AllResources allResources, Gate gate, Caller caller, PersonStore persons, TimeProvider clock)
{
    public async Task<Principal> RequireAsync(CancellationToken ct) => await gate.RequireAsync(Actions.View, await TargetAsync(ct), ct);

    public async Task<Target> TargetAsync(CancellationToken ct)
    {
        var person = await caller.PrincipalAsync(ct);
        var ids = person.Ids;
        var approves = person is { IsKnown: true, Roles.Count: 0 }
            && (await Deputations().AnyAsync(period => ids.Contains(period.DeputyId), ct) || await IsAskedAsync(person.Audiences, ct));
        return Target.All(Kinds.Studio).With(Facts.Approver, approves);
    }

    /// <summary>False for someone who only reads or designs, and so has nothing that a deputy could answer.</summary>
    public async Task<bool> CanBeAskedAsync(Principal person, CancellationToken ct) =>
        person.Roles.Except([Roles.Auditor, Roles.Owner]).Any() || await IsAskedAsync(person.Audiences, ct);

    /// <summary>
    /// True if the caller is a deputy or is asked by name, so that pages link to the studio. Every page calls this, so it skips the
    /// directory, and thus groups.
    /// </summary>
    public async Task<bool> IsNamedAsync(CancellationToken ct)
    {
        var ids = caller.Identity is { } identity ? (await persons.FindAsync(identity, ct))?.AllIds ?? [identity] : [];
        return await Deputations().AnyAsync(period => ids.Contains(period.DeputyId), ct)
            || await IsAskedAsync([.. ids.Select(Audience.Person)], ct);
    }

    private IQueryable<Deputation> Deputations() => db.Deputations.NotOverAt(clock.GetUtcNow());

    private async Task<bool> IsAskedAsync(IReadOnlyList<string> audiences, CancellationToken ct) =>
        await db.TaskAudiences.AnyAsync(audience => audiences.Contains(audience.Name), ct)
        || (await allResources.ListAsync(ct)).Any(resource => resource.Deciders.Intersect(audiences).Any());
}

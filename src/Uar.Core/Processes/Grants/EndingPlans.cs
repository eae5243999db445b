using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Leavers;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Processes.Grants;

/// <param name="StartsAt">Set for a grant that has yet to start.</param>
public sealed record EndedGrant(string Id, string Resource, DateTimeOffset? StartsAt, DateTimeOffset? Until);

/// <summary>All that follows when access is ended early.</summary>
/// <param name="Grants">The grants that end, including renewals, extensions and access that requires them.</param>
/// <param name="Requests">What each waiting request that is cancelled would have given.</param>
/// <param name="Removals">The groups and entitlements that are taken away.</param>
/// <param name="Kept">The resources that end, and that the holder still has by another grant.</param>
public sealed record EndingPlan(
    Person Holder,
    IReadOnlyList<EndedGrant> Grants,
    IReadOnlyList<string> Requests,
    IReadOnlyList<string> Removals,
    IReadOnlyList<string> Kept,
    bool DisablesAccount,
    bool MailsHolder)
{
    /// <summary>What the holder answers for, if they can no longer sign in to do so.</summary>
    public IReadOnlyList<Duty> Duties { get; init; } = [];

    /// <summary>The parts of the plan to compare, to tell whether ending the access would now do something else.</summary>
    public object Effects => new { Grants = Grants.Select(grant => grant.Id), Requests, Removals, Kept, DisablesAccount };
}

/// <summary>Previews an early end by running the real code without saving, so that the warning lists all that would happen.</summary>
[Scoped]
public sealed class EndingPlans(
    UarDb db, UnitOfWork work, GrantLedger ledger, PolicyEnforcer enforcer, ResourcePresenter resources, Responsibilities responsibilities)
{
    /// <param name="end">Asks for permission, ends grants of one person, and returns that person's id.</param>
    public Task<EndingPlan> OfAsync(Func<Task<string>> end, CancellationToken ct) => work.PreviewAsync(
        async () =>
        {
            var personId = await end();
            await EnforcePoliciesAsync(personId, ct);
            var plan = await ReadChangesAsync((await db.People.FindAsync([personId], ct))!, ct);
            return plan.DisablesAccount ? plan with { Duties = (await responsibilities.OfAsync(plan.Holder, ct)).List() } : plan;
        });

    /// <summary>Runs the queued policy jobs, which end dependent access and can queue further jobs.</summary>
    private async Task EnforcePoliciesAsync(string personId, CancellationToken ct)
    {
        for (var next = 0; next < work.Jobs.Count; next++)
        {
            if (work.Jobs[next] is EnforcePolicy job)
            {
                await enforcer.EnforceAsync(job.ResourceKey, personId, ct);
            }
        }
    }

    private async Task<EndingPlan> ReadChangesAsync(Person holder, CancellationToken ct)
    {
        var ended = db.ChangeTracker.Entries<Grant>().Where(entry => entry.Property(grant => grant.State).IsModified)
            .Where(entry => entry.Entity.State == GrantState.Ended).OrderBy(entry => entry.Entity.From).ThenBy(entry => entry.Entity.Id)
            .Select(entry => (Grant: entry.Entity, Was: entry.Property(grant => grant.State).OriginalValue)).ToList();
        var cancelled = db.ChangeTracker.Entries<Request>().Where(entry => entry.Property(request => request.ClosedAt).IsModified)
            .Select(entry => entry.Entity).ToList();
        var removed = db.ChangeTracker.Entries<Assignment>()
            .Where(entry => entry.Entity.Wanted == Wanted.Absent && entry.Property(assignment => assignment.Wanted).IsModified)
            .Select(entry => entry.Entity.Entitlement).ToList();
        var kept = (await ledger.UnendedAsync(holder.Id, ct)).FindAll(grant => grant is { State: GrantState.Live, OpensAccount: true }
            && ended.Exists(each => each.Grant.OpensAccount && each.Grant.ResourceKey == grant.ResourceKey));
        var name = await resources.NamesAsync(ended.Select(each => each.Grant.ResourceKey), ct);
        return new EndingPlan(
            holder,
            ended.ConvertAll(each => new EndedGrant(
                each.Grant.Id,
                each.Grant.Title(name(each.Grant.ResourceKey)),
                each.Was == GrantState.Scheduled ? each.Grant.From : null,
                each.Grant.PlannedUntil)),
            [.. cancelled.Select(each => $"{(each.ExtendsGrantId is null ? "renewal" : "extension")} of {name(each.ResourceKey!)}")
                .Order()],
            [.. removed.Where(each => !each.IsAccount).Select(each => each.Label).Order()],
            [.. kept.Select(grant => name(grant.ResourceKey)).Distinct().Order()],
            removed.Exists(each => each.IsAccount),
            work.Jobs.Any(job => job is OutgoingMail));
    }
}

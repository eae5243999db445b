using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Grants;

/// <summary>
/// The only writer of grants: <see cref="GiveAsync"/> gives one and <see cref="EndAsync"/> ends one. It works inside the caller's unit
/// of work, and publishes each change, so that the targets and the workflows follow.
/// </summary>
[Scoped]
public sealed class GrantLedger(
    UarDb db,
    UnitOfWork work,
    PolicyChecks checks,
    Eligibility eligibility,
    DomainEvents events,
    RequestHistory history,
    AuditLog audit,
    Caller caller,
    SiteSettings site,
    TimeProvider clock)
{
    public const string TimeIsUp = "its time was up";
    public const string Imported = "grant.imported";
    public const string Transferred = "grant.transferred";

    private static readonly RowsByKey<Grant> Unended =
        new(db => db.Grants.Where(grant => grant.State != GrantState.Ended), grant => grant.PersonId, UarDb.StateOf<Person>);

    public static RefusalException HasLeft(Person person) => RefusalException.Conflict(
        $"{person.Name} ({person.Username}) has left, and can be given nothing until an admin lets them return.");

    /// <param name="approvals">
    /// Null for a grant that an admin gives or gives back, which skips the policy's stages and its agreement.
    /// </param>
    /// <exception cref="PolicyRefusalException">The resource's policy does not let this person have it.</exception>
    /// <exception cref="GrantRefusedException">It lacks an approval that the policy needs.</exception>
    public async Task GiveAsync(Grant grant, Approvals? approvals, CancellationToken ct)
    {
        // VPN-only grants skip the policy and the leaver check: they give nothing else, and an admin may restore a leaver's VPN record, as
        // in the portal.
        if (await HolderOfAsync(grant, ct) is var holder && grant.OpensAccount)
        {
            await RequirePolicyAsync(grant, holder.HasLeft ? throw HasLeft(holder) : holder, approvals, ct);
        }

        db.Grants.Add(grant);
        if (grant.From <= clock.GetUtcNow())
        {
            await StartAsync(grant, ct);
        }
        else
        {
            audit.Record("grant.scheduled", grant.Target, Facts(grant));
            await events.PublishAsync(new GrantScheduled(grant), ct);
        }
    }

    /// <param name="reason">Recorded only when the grant ends early.</param>
    public async Task EndAsync(Grant grant, string reason, CancellationToken ct)
    {
        var holder = await HolderOfAsync(grant, ct);
        var (now, before) = (clock.GetUtcNow(), Facts(grant));

        // Start a renewal that is due before ending this grant, so that the holder has no moment without access.
        foreach (var next in grant.Until <= now ? await UnendedAsync(holder.Id, ct) : [])
        {
            if (next != grant && next.State == GrantState.Scheduled && next.From <= now && !(next.Until <= now))
            {
                await StartScheduledAsync(next, ct);
            }
        }
        grant.State = GrantState.Ended;
        grant.EndedEarly = !(grant.Until <= now);
        if (grant.EndedEarly)
        {
            (grant.PlannedUntil, grant.IsSuspended) = (grant.Until ?? grant.OverdueSince, holder.HasLeft);
            (grant.Until, grant.EndedBy) = (now, holder.HasLeft ? holder.LeftBy : caller.Username);
        }

        grant.EndReason = grant.EndedEarly ? reason : TimeIsUp;
        audit.Record("grant.ended", grant.Target, Facts(grant), before);
        history.Add(grant.RequestId, HistoryKind.Change, $"Access ended: {grant.EndReason}", grant.EndedBy);
        await events.PublishAsync(new GrantEnded(grant), ct);
        await EnforceLaterAsync(holder, resource => resource.Prerequisites.Contains(grant.ResourceKey), ct);
    }

    /// <summary>Ends a grant that its resource's policy does not allow any more, and tells its holder why.</summary>
    public async Task EndByPolicyAsync(Grant grant, string rule, CancellationToken ct)
    {
        if (grant.State == GrantState.Ended)
        {
            return;
        }

        await EndAsync(grant, $"its policy is no longer met. {rule}", ct);
        if (grant.Holder is { HasLeft: false, Email: { } address })
        {
            work.Enqueue(new OutgoingMail(address, "access-revoked", grant.RequestId)
            {
                Values = { ["reason"] = $"You no longer meet its policy. {rule}" },
            });
        }
    }

    /// <summary>Checks the resource's policy for this person and period.</summary>
    /// <param name="person">Null for someone whose account is yet to be made.</param>
    public async Task<List<PolicyCheck>> CheckAsync(
    Resource resource, Person? person, DateTimeOffset from, DateTimeOffset? until, CancellationToken ct)
    {
        var candidate = new Candidate(
            await eligibility.AudiencesAsync(resource, person, ct), person is null ? [] : await UnendedAsync(person.Id, ct));
        return await checks.OfAsync(resource, candidate, from, until, ct);
    }

    /// <summary>
    /// The person's grants of the resource, past ones included. Empty unless an approval stage depends on the length of access.
    /// </summary>
    public static async Task<List<Grant>> EarlierAsync(UarDb db, Resource? resource, string? personId, CancellationToken ct)
    {
        if (personId is null || resource?.Policy.Stages.Any(stage => stage.LongerThan is not null) != true)
        {
            return [];
        }

        // Load the person first: their revision detects a concurrent change to their grants.
        await db.People.FindAsync([personId], ct);
        return await db.Grants.AsNoTracking()
            .Where(grant => grant.PersonId == personId && grant.ResourceKey == resource.Key).ToListAsync(ct);
    }

    /// <summary>Changes the grant's dates. Workflow timers that depend on them move too.</summary>
    public async Task MoveAsync(Grant grant, DateTimeOffset from, DateTimeOffset until, CancellationToken ct)
    {
        await HolderOfAsync(grant, ct);
        var before = Facts(grant);
        (grant.From, grant.Until) = (grant.State == GrantState.Scheduled ? from : grant.From, until);
        grant.OverdueSince = null;
        audit.Record("grant.moved", grant.Target, Facts(grant), before);
        history.Add(grant.RequestId, HistoryKind.Change, $"Access now lasts until {site.FormatEnd(until)}", caller.Username);
        await events.PublishAsync(new GrantMoved(grant), ct);
    }

    /// <summary>
    /// Restores a grant that ended when its holder left, up to its planned end. It adds a new grant, so the gap stays visible.
    /// </summary>
    public async Task<Grant> RestoreAsync(Grant ended, Resource resource, List<string> groups, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        (ended.IsSuspended, ended.CurrentRequestId, ended.RenewalDueAt) = (false, null, null);
        var grant = new Grant
        {
            RequestId = ended.RequestId,
            PersonId = ended.PersonId,
            SponsorId = ended.SponsorId,
            ResourceKey = ended.ResourceKey,
            Groups = groups,
            OnlyGroups = ended.OnlyGroups,
            TermGroups = [.. groups.Except(resource.Groups)],
            Entitlements = resource.EntitlementsAmong(ended.OnlyGroups),
            Endpoints = ended.Endpoints,
            TermKey = ended.TermKey,
            From = ended.From > now ? ended.From : now,
            Until = ended.PlannedUntil,
            IsDirect = ended.IsDirect,
            SkippedStages = [.. ended.SkippedStages],
            AgreementVersion = ended.AgreementVersion,
            DecisionIds = [.. ended.DecisionIds],
            ApprovedBy = [.. ended.ApprovedBy],
        };
        history.Add(grant.RequestId, HistoryKind.Change, "Access given back, as its holder has returned", caller.Username);
        await GiveAsync(grant, approvals: null, ct);
        await events.PublishAsync(new GrantRestored(grant, ended), ct);
        return grant;
    }

    /// <summary>Records a grant from another system, which may have ended already. It checks no policy and publishes no event.</summary>
    public void Import(Grant grant)
    {
        if (db.Entry(grant).State == EntityState.Detached)
        {
            db.Grants.Add(grant);
        }

        if (grant.State != GrantState.Ended)
        {
            grant.Entitlements = db.Resources.Find(grant.ResourceKey)?.EntitlementsAmong(grant.OnlyGroups) ?? [];
        }

        audit.Record(Imported, grant.Target, Facts(grant));
    }

    /// <summary>The person's live and scheduled grants, including changes that are not yet committed.</summary>
    public async Task<List<Grant>> UnendedAsync(string personId, CancellationToken ct) =>
        (await Unended.OfAsync(db, personId, ct)).FindAll(grant => grant.State != GrantState.Ended);

    public Task PreloadAsync(IEnumerable<string> personIds, CancellationToken ct) => Unended.PreloadAsync(db, personIds, ct);

    /// <summary>
    /// Starts a scheduled grant, or ends it if the policy is no longer met, as when a prerequisite has ended. It does not ask the
    /// directory, whose outage must not stop the sweep.
    /// </summary>
    internal async Task StartScheduledAsync(Grant grant, CancellationToken ct)
    {
        var holder = await HolderOfAsync(grant, ct);
        var others = new Candidate(Audiences: null, (await UnendedAsync(holder.Id, ct)).FindAll(other => other != grant));
        var unmet = grant.OpensAccount && await db.Resources.FindAsync([grant.ResourceKey], ct) is { } resource
            ? (await checks.OfAsync(resource, others, grant.From, grant.Until, ct)).Find(check => !check.IsMet)
            : null;
        await (unmet is null ? StartAsync(grant, ct) : EndByPolicyAsync(grant, unmet.Text, ct));
    }

    /// <summary>Queues a policy check for each resource that the person holds and that matches the filter.</summary>
    internal async Task EnforceLaterAsync(Person holder, Func<Resource, bool> isConcerned, CancellationToken ct)
    {
        var held = await checks.ResourcesAsync([.. (await UnendedAsync(holder.Id, ct)).Select(grant => grant.ResourceKey)], ct);
        foreach (var resource in held.Values.Where(isConcerned))
        {
            work.Enqueue(new EnforcePolicy(resource.Key, holder.Id));
        }
    }

    internal async Task TransferAsync(Grant grant, Person from, Person to, CancellationToken ct)
    {
        (grant.PersonId, grant.Holder) = (to.Id, to);
        to.Touch();
        audit.Record(Transferred, grant.Target, Facts(grant));
        if (grant.State != GrantState.Ended)
        {
            await events.PublishAsync(new GrantTransferred(grant, from), ct);
        }
    }

    private static object Facts(Grant grant) => new
    {
        grant.RequestId,
        grant.PersonId,
        person = grant.Holder!.Username,
        resource = grant.ResourceKey,
        grant.Groups,
        grant.Entitlements,
        grant.From,
        grant.Until,
        grant.ApprovedBy,
        SkippedStages = grant.SkippedStages is [] ? null : grant.SkippedStages,
        grant.AgreementVersion,
        grant.EndReason,
    };

    private async Task StartAsync(Grant grant, CancellationToken ct)
    {
        grant.State = GrantState.Live;
        audit.Record("grant.started", grant.Target, Facts(grant));
        await events.PublishAsync(new GrantStarted(grant), ct);
    }

    private async Task RequirePolicyAsync(Grant grant, Person holder, Approvals? approvals, CancellationToken ct)
    {
        var resource = await db.Resources.FindAsync([grant.ResourceKey], ct) ?? throw RefusalException.NotFound("resource");
        var agreement = approvals is null ? [] : Agreement.CheckOf(resource, grant.AgreementVersion);
        PolicyRefusalException.ThrowIfUnmet([.. await CheckAsync(resource, holder, grant.From, grant.Until, ct), .. agreement]);

        var needed = resource.StagesFor(
            approvals?.IsAutomatic == true, await EarlierAsync(db, resource, holder.Id, ct), grant.From, grant.Until);
        approvals?.Require(needed);
        if (grant.IsDirect && needed.Count > 0)
        {
            grant.SkippedStages = [.. needed.Select(stage => stage.Name)];
            history.Add(
                grant.RequestId, HistoryKind.Change, $"Given directly, which skips the stages: {string.Join(", ", grant.SkippedStages)}");
        }
    }

    /// <summary>
    /// Loads the grant's holder and raises their revision, so that two changes to one person's access conflict and one retries.
    /// </summary>
    private async Task<Person> HolderOfAsync(Grant grant, CancellationToken ct)
    {
        grant.Holder = (await db.People.FindAsync([grant.PersonId], ct))!;
        grant.Holder.Touch();
        return grant.Holder;
    }
}

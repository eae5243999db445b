using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Migrations.Upgrades;

/// <summary>
/// Turns what release 0.1.0 stored about access into assignments and leavers. It takes nothing away that was not being taken away.
/// </summary>
[Scoped]
internal sealed class AccessOfFormat1(
    UarDb db, UnitOfWork work, IDirectory directory, ExistingAccess existing,
    Entitlements entitlements, Intents intents, TimeProvider clock)
{
    /// <summary>A grant that ended within this time of an account's disabling counts as ended by it.</summary>
    private static readonly TimeSpan OneStep = TimeSpan.FromMinutes(1);

    private bool _isDirectoryDown;

    /// <summary>Marks the holder of an account that an admin had disabled as left. The grants that this ended become restorable.</summary>
    public async Task MarkLeaverAsync(UpgradeStep step, CancellationToken ct)
    {
        var action = await db.LifecycleActions.SingleAsync(each => each.Id == step.SubjectId, ct);
        var account = await db.Accounts.SingleAsync(each => each.Id == action.AccountId, ct);
        var person = await db.People.SingleAsync(each => each.DirectoryId == account.DirectoryId, ct);

        if (action.Status == LifecycleState.Completed && step.State is null && await IsEnabledAgainAsync(account, step.At, ct))
        {
            return;
        }

        account.KeptDisabled |= account.Origin == AccountOrigin.Linked && JsonNode.Parse(step.Json!)!["wasEnabled"]!.GetValue<bool>();
        var isBeingEnabled = step.State is not null;
        if (action.Status == LifecycleState.Processing || step.State == nameof(LifecycleState.Processing))
        {
            await intents.LoadAsync(person.Id, requestId: null, ct);
            Look(person.Id, await entitlements.OfAsync(TargetKeys.Directory, Entitlement.Account, ct),
                isBeingEnabled ? Wanted.Present : Wanted.Absent);
        }

        if (isBeingEnabled)
        {
            return;
        }

        var grants = await db.Grants.Where(grant => grant.PersonId == person.Id).ToListAsync(ct);
        if (grants.TrueForAll(grant => grant.State == GrantState.Ended)
            && !grants.Exists(grant => grant.From > step.At + OneStep && grant.From < grant.Until))
        {
            (person.LeftAt, person.LeftBy, person.LeftReason) = (person.LeftAt ?? step.At, action.Admin, action.Reason);
        }

        foreach (var grant in grants.Where(grant => grant.EndedEarly && (step.At - grant.Until)?.Duration() < OneStep))
        {
            // The grant's planned end is recorded only in the audit log.
            var before = await db.AuditEvents.Where(each => each.TargetId == grant.Id && each.Type == "grant.ended")
                .Select(each => each.Before)
                .FirstOrDefaultAsync(ct);
            grant.PlannedUntil = (DateTimeOffset?)JsonNode.Parse(before ?? "{}")!["until"] ?? grant.OverdueSince;
            grant.IsSuspended = before is not null && (grant.EndReason == action.Reason || grant.From > grant.Until);
        }
    }

    /// <summary>Creates the assignments of live grants, and of ended ones that are not yet removed. It is safe to repeat.</summary>
    public async Task AssignGrantsAsync(CancellationToken ct)
    {
        var open = db.Grants.Where(grant => grant.State == GrantState.Live || (grant.State == GrantState.Ended && grant.RemovedAt == null));
        foreach (var ids in (await open.Select(grant => grant.PersonId).Distinct().ToListAsync(ct)).Chunk(ExistingAccess.MostAtOnce))
        {
            await work.RunAsync(
                async () => await existing.AddAsync(await open.Include(grant => grant.Holder).Where(grant => ids.Contains(grant.PersonId))
                    .ToListAsync(ct), wasSeen: false, ct),
                ct);
        }
    }

    /// <summary>
    /// Creates assignments for the other removals that were under way: extra members, and disabling accounts that Uar created.
    /// </summary>
    public async Task AssignRemovalsAsync(CancellationToken ct)
    {
        foreach (var drift in await db.Drifts.Where(each => each.State == DriftState.Removing).ToListAsync(ct))
        {
            var personId = await db.People.Where(each => each.DirectoryId == drift.DirectoryId).Select(each => each.Id).SingleAsync(ct);
            await intents.LoadAsync(personId, requestId: null, ct);
            Look(personId, await entitlements.OfAsync(TargetKeys.Directory, drift.Group, ct), wanted: null);
        }

        var closing = db.People.Where(
            person => db.Accounts.Any(each => each.DirectoryId == person.DirectoryId && each.Origin == AccountOrigin.Created)
            && db.Grants.Any(grant => grant.PersonId == person.Id && grant.State == GrantState.Ended && grant.RemovedAt == null));
        foreach (var personId in await closing.Select(person => person.Id).ToListAsync(ct))
        {
            var live = await db.Grants.Where(grant => grant.PersonId == personId && grant.State == GrantState.Live).ToListAsync(ct);
            await intents.LoadAsync(personId, requestId: null, ct);
            var account = await entitlements.OfAsync(TargetKeys.Directory, Entitlement.Account, ct);
            Look(personId, account, live.Exists(grant => grant.OpensAccount) ? Wanted.Present : Wanted.Absent);
        }
    }

    /// <summary>
    /// Creates the assignment for an endpoint access that was not closed. Its calls keep their idempotency key and their body.
    /// </summary>
    public async Task AssignEndpointAsync(UpgradeStep step, CancellationToken ct)
    {
        var request = await db.Requests.SingleAsync(each => each.Id == step.SubjectId, ct);
        var (personId, target) = (request.PersonId!, TargetKeys.OfEndpoint(step.Name!));
        var grants = await db.Grants.Where(grant => grant.PersonId == personId && grant.ResourceKey == request.ResourceKey).ToListAsync(ct);
        var own = grants.Find(grant => grant.RequestId == request.Id);
        var entitlement = await entitlements.OfAsync(target, request.ResourceKey!, ct);
        await intents.LoadAsync(personId, request.Id, ct);
        if (step.State == "Waiting")
        {
            own?.Endpoints = [.. (own.Endpoints ?? []).Union([target])];
            if (own?.State is not (GrantState.Scheduled or GrantState.Ended))
            {
                existing.Add(personId, request.Id, isLive: own is not null, entitlement, wasSeen: false);
            }

            return;
        }

        // In 0.1.0, any other grant of the resource also kept the access open.
        grants.FindAll(grant => grant.State != GrantState.Ended)
            .ForEach(grant => grant.Endpoints = [.. (grant.Endpoints ?? []).Union([target])]);
        var isAhead = own is null && request.ClosedAt is null && step.State != "Closing";
        var isNeeded = isAhead || own?.State == GrantState.Live || (own?.State == GrantState.Scheduled && step.State != "Closing");
        var assignment = existing.Add(personId, request.Id, isNeeded, entitlement, wasSeen: false);
        intents.SourceOf(assignment, request.Id).Until = isAhead ? step.At : null;
        grants.FindAll(grant => grant.State == GrantState.Live)
            .ForEach(grant => existing.Add(personId, grant.RequestId, isLive: true, entitlement, wasSeen: false));
        own?.RemovedAt = null;

        // The state that the endpoint's connector keeps. If a person has several accesses there, an acknowledged one wins.
        var memo = new JsonObject
        {
            ["key"] = step.Id,
            ["facts"] = JsonNode.Parse(step.Json!),
            ["closes"] =
            step.State == "Closing",
            ["isAcknowledged"] = step.State == "Opened"
        };
        assignment.Memo = assignment.Memo is null || step.State == "Opened" ? memo.ToJsonString() : assignment.Memo;
    }

    /// <summary>
    /// Resumes the job of an open incident, whose work the converger has taken over. Running it once more closes the incident.
    /// </summary>
    public async Task<QueuedJob> ResumeAsync(UpgradeStep step, CancellationToken ct)
    {
        var incident = (await db.Incidents.FindAsync([step.SubjectId], ct))!;
        incident.State = IncidentState.Retrying;
        return StoredJson.Read<QueuedJob>(incident.Job) with { Resumed = true };
    }

    /// <param name="wanted">The wanted state. Null keeps the one that follows from the grants.</param>
    private void Look(string personId, Entitlement entitlement, Wanted? wanted)
    {
        var assignment = intents.Of(personId, entitlement);
        assignment.Want(wanted ?? assignment.Wanted, requestId: null, clock.GetUtcNow());
        (assignment.WasHeld, assignment.RetryAt) = (true, clock.GetUtcNow());
    }

    /// <summary>
    /// True when someone has enabled the account in the directory itself. If the directory is down, a later sign-in counts as proof.
    /// </summary>
    private async Task<bool> IsEnabledAgainAsync(Account account, DateTimeOffset? disabledAt, CancellationToken ct)
    {
        try
        {
            if (!_isDirectoryDown)
            {
                return await directory.StandingOfAsync(account.DirectoryId, ct) is { Enabled: true };
            }
        }
        catch (OutageException)
        {
            _isDirectoryDown = true;
        }

        return await db.Sessions.AnyAsync(session => session.DirectoryId == account.DirectoryId && session.CreatedAt > disabledAt, ct);
    }
}

using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Bulk.Groups;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Carries out a claimed action: first the grants and VPN records, in one commit, and then the directory.</summary>
[JobName("lifecycle.run")]
public sealed record RunAction(string ActionId) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class RunActionHandler(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    Caller caller,
    Principals people,
    ActionStates states,
    LifecycleSubjects subjects,
    AccountSteps accounts,
    VpnSteps vpn,
    MemberSteps members,
    Converger converger,
    TimeProvider clock) : JobHandler<RunAction>
{
    protected override async Task RunAsync(RunAction job, CancellationToken ct)
    {
        try
        {
            if (await StepAsync(job, action => action.AppliedAt is null ? ApplyAsync(action, ct) : RequireConfirmedAsync(action, ct), ct) is
                { State: LifecycleState.Processing } applied)
            {
                await FollowAsync(applied, ct);
                await StepAsync(job, action => FinishAsync(action, error: null, ct), ct);
            }
        }
        catch (Exception error) when (error is StepFailedException or RefusalException and not OutageException)
        {
            await StepAsync(job, action => FinishAsync(action, error.Message, ct), ct);
        }
    }

    protected override async Task<FailedJob?> GiveUpAsync(RunAction job, Exception error, CancellationToken ct)
    {
        if (await ClaimedAsync(job, ct) is not { } action)
        {
            return null;
        }

        if (error is OutageException || Databases.IsOutage(error))
        {
            return new FailedJob($"A lifecycle action on {action.Username} cannot go on") { MustSucceed = true };
        }

        await FinishAsync(action, $"Something went wrong on our side: {error.Message}", ct);
        return null;
    }

    private Task<LifecycleAction?> ClaimedAsync(RunAction job, CancellationToken ct) =>
        db.LifecycleActions.SingleOrDefaultAsync(action => action.Id == job.ActionId && action.State == LifecycleState.Processing, ct);

    /// <summary>Does nothing once a repeat of this job has finished the action.</summary>
    private Task<LifecycleAction?> StepAsync(RunAction job, Func<LifecycleAction, Task> step, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var action = await ClaimedAsync(job, ct);
            await (action is null ? Task.CompletedTask : step(action));
            return action;
        },
        ct);

    private async Task ApplyAsync(LifecycleAction action, CancellationToken ct)
    {
        var admin = await AdminOfAsync(action, ct);
        var subject = await subjects.FindAsync(action, ct);
        await (action.Type switch
        {
            LifecycleTypes.DisableAccount or LifecycleTypes.DisableBoth => accounts.DisableAsync(action, subject, admin, ct),
            LifecycleTypes.EnableAccount or LifecycleTypes.EnableBoth => accounts.EnableAsync(action, subject, admin, ct),
            LifecycleTypes.RevokeVpn => vpn.RevokeAsync(action, subject.Records[0], admin, ct),
            LifecycleTypes.RestoreVpn => vpn.RestoreAsync(action, subject.Records[0], admin, ct),
            LifecycleTypes.Promote or LifecycleTypes.Demote => vpn.MoveAsync(action, subject.Records[0], admin, ct),
            LifecycleTypes.AddToGroup => members.AddAsync(action, subject, admin, ct),
            LifecycleTypes.RemoveFromGroup => members.RemoveAsync(action, subject, ct),
            _ => throw new StepFailedException($"'{action.Type}' is no action that this site knows."),
        });

        var made = db.ChangeTracker.Entries<Request>().Where(entry => entry.State == EntityState.Added).Select(entry => entry.Entity).ToList();
        (action.AppliedAt, action.GrantRequestIds) = (clock.GetUtcNow(), made.ConvertAll(request => request.Id));
        if (made.Exists(request => request.Status == RequestStatus.PendingSecondAdmin))
        {
            states.Move(action, LifecycleState.Pending);
        }
    }

    /// <summary>Access is taken away even if whoever ordered that has left. To give it, they must still be an admin.</summary>
    private async Task<Principal> AdminOfAsync(LifecycleAction action, CancellationToken ct)
    {
        var gives = LifecycleTypes.GivesAccess(action.Type);
        var known = gives && action.AdminId is { } id ? await people.FindSignedInAsync(id, ct) : null;
        var admin = known ?? new Principal(action.Admin, action.AdminId ?? "", action.Admin, Email: null, new HashSet<string>(), []);
        caller.Identify(admin);
        var hasWaited = action.DueAt == action.ScheduledFor;
        return gives && (known is null || (hasWaited && !await gate.AllowsAsync(Actions.Manage, action.Target, ct)))
            ? throw new StepFailedException(
                $"The directory does not show {action.Admin} as an admin now. Retry the action to run it in your own name.")
            : admin;
    }

    private async Task RequireConfirmedAsync(LifecycleAction action, CancellationToken ct)
    {
        var ids = action.GrantRequestIds;
        if (await db.Requests.FirstOrDefaultAsync(request => ids.Contains(request.Id) && request.Status != RequestStatus.Approved, ct) is { } stopped)
        {
            throw new StepFailedException($"Its grant was not confirmed: {stopped.StopReason}");
        }

        // A disabling can run between the second admin's answer and this, and must not be undone.
        if (await db.Grants.FirstOrDefaultAsync(grant => ids.Contains(grant.RequestId) && grant.EndedEarly, ct) is { } ended)
        {
            throw new StepFailedException($"Its grant has been ended meanwhile: {ended.EndReason}");
        }

        // A grant that is given back stays under its first request, so the same shows only on its holder.
        if (action.Type is LifecycleTypes.EnableAccount or LifecycleTypes.EnableBoth
            && await db.People.FirstOrDefaultAsync(each => each.DirectoryId == action.DirectoryId, ct) is { HasLeft: true } leaver)
        {
            throw new StepFailedException($"Their access has been ended meanwhile: {leaver.LeftReason}");
        }
    }

    private async Task FollowAsync(LifecycleAction action, CancellationToken ct)
    {
        if (LifecycleTypes.ScopeOf(action.Type) == LifecycleScope.Vpn)
        {
            return;
        }

        // The ledger has queued the same. It also runs here, because the action reports what the directory answered.
        if (await db.People.Where(each => each.DirectoryId == action.DirectoryId).Select(each => each.Id)
            .SingleOrDefaultAsync(ct) is { } personId)
        {
            Converger.RequireNoneBlocked(await converger.RunAsync(personId, TargetKeys.Directory, ct));
        }
    }

    private async Task FinishAsync(LifecycleAction action, string? error, CancellationToken ct)
    {
        if (action.AppliedAt is not null && !LifecycleTypes.ChangesGroup(action.Type))
        {
            var effects = await db.LifecycleEffects.Where(effect => effect.ActionId == action.Id && !effect.IsVpn).ToListAsync(ct);
            effects.MaxBy(effect => effect.At)?.Error = error;
        }

        if (error is not null)
        {
            states.Fail(action, error);
            await TellAdminsAsync(action, ct);
            return;
        }

        action.ChangedAccount = LifecycleTypes.ScopeOf(action.Type).HasFlag(LifecycleScope.Account);
        states.Move(action, LifecycleState.Completed, string.Join(' ', action.Outcome));
    }

    /// <summary>Nobody watches a scheduled action run. One mail does for all that were due together.</summary>
    private async Task TellAdminsAsync(LifecycleAction action, CancellationToken ct)
    {
        if (action.DueAt == action.ScheduledFor
            && !await db.LifecycleActions.AnyAsync(
                other => other.State == LifecycleState.Failed && other.DueAt == action.DueAt && other.StartedAt != null, ct))
        {
            work.Enqueue(new MailAudience([Audience.Role(Roles.Admin)], "scheduled-action-failed", RequestId: null));
        }
    }
}

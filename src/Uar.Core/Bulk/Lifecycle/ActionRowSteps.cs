using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Groups;
using Uar.Core.People.Identities;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Carries out a lifecycle action, and keeps its history. It is completed once the directory has followed.</summary>
internal sealed class ActionRowSteps(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    Caller caller,
    Principals people,
    ActionHistory history,
    LifecycleSubjects subjects,
    AccountSteps accounts,
    VpnSteps vpn,
    GroupSteps groups,
    ReverseAction reverse,
    Intents intents) : RowSteps<LifecycleAction>
{
    /// <summary>One action per step, because each has its own admin and must see what the previous one stored.</summary>
    public override int RowsAtATime => 1;

    protected override async Task<BatchRowState> ApplyAsync(LifecycleAction row, Principal admin, CancellationToken ct)
    {
        admin = await AdminOfAsync(row, ct);
        var subject = await subjects.FindAsync(row, ct);
        await (row.Type switch
        {
            LifecycleTypes.DisableAccount or LifecycleTypes.DisableBoth => accounts.DisableAsync(row, subject, admin, ct),
            LifecycleTypes.EnableAccount or LifecycleTypes.EnableBoth => accounts.EnableAsync(row, subject, admin, ct),
            LifecycleTypes.RevokeVpn => vpn.RevokeAsync(row, subject.Records[0], admin, ct),
            LifecycleTypes.RestoreVpn => vpn.RestoreAsync(row, subject.Records[0], admin, ct),
            LifecycleTypes.Promote or LifecycleTypes.Demote => vpn.MoveAsync(row, subject.Records[0], admin, ct),
            LifecycleTypes.AddToGroup => groups.AddAsync(row, subject, admin, ct),
            LifecycleTypes.RemoveFromGroup => groups.RemoveAsync(row, subject, ct),
            _ => throw new StepFailedException($"'{row.Type}' is no action that this site knows."),
        });
        if (row.DirectoryId is not null)
        {
            await AwaitDirectoryAsync(row, ct);
        }

        return BatchRowState.Done;
    }

    protected override Task<string?> TakeBackAsync(LifecycleAction row, Principal admin, CancellationToken ct) =>
        reverse.RunAsync(row, admin, ct);

    protected override async Task NoteAsync(LifecycleAction row, BatchRowState before, CancellationToken ct)
    {
        if (row.Entries == 0 && db.Entry(row).State == EntityState.Added)
        {
            history.Write(row, before: null, name: "created", after: LifecycleState.Queued);
        }

        row.RunningFor = row.State == BatchRowState.Waiting ? row.Username : null;
        if (row.State == BatchRowState.Waiting)
        {
            (row.StartedAt, row.StartedBy) = (row.UpdatedAt, caller.Username ?? Channels.System);
        }

        row.ChangedAccount |= row.State == BatchRowState.Done && LifecycleTypes.ScopeOf(row.Type).HasFlag(LifecycleScope.Account);
        if (row.State == BatchRowState.Undoing || before == BatchRowState.Undoing)
        {
            if (row.State != BatchRowState.Undoing)
            {
                history.Write(row, LifecycleAction.StatusOf(before), row.Note, row.State == BatchRowState.Kept ? "kept" : "undone");
            }
        }
        else if (row.Status is var status && status != LifecycleState.Queued && status != LifecycleAction.StatusOf(before))
        {
            var details = status == LifecycleState.Completed ? string.Join(' ', row.Outcome) : status == LifecycleState.Failed
                ? row.Error
                : null;
            history.Write(row, LifecycleAction.StatusOf(before), details);
            if (status == LifecycleState.Failed)
            {
                await NoteFailureAsync(row, ct);
            }
        }
    }

    /// <summary>
    /// The admin in whose name the action runs. A removal runs even if they have left; to give access, they must still be an admin.
    /// </summary>
    private async Task<Principal> AdminOfAsync(LifecycleAction action, CancellationToken ct)
    {
        var gives = !action.TakesAway;
        var known = gives && action.AdminId is { } id ? await people.FindSignedInAsync(id, ct) : null;
        var admin = known ?? new Principal(action.Admin, action.AdminId ?? "", action.Admin, Email: null, new HashSet<string>(), []);
        caller.Identify(admin);
        var hasWaited = action.DueAt == action.ScheduledFor;
        return gives && (known is null || (hasWaited && !await gate.AllowsAsync(Actions.Manage, action.Target, ct)))
            ? throw new StepFailedException(
                $"The directory does not show {action.Admin} as an admin now. Retry the action to run it in your own name.")
            : admin;
    }

    /// <summary>Makes the row wait for the person's directory assignments, and retries any that are blocked.</summary>
    private async Task AwaitDirectoryAsync(LifecycleAction action, CancellationToken ct)
    {
        var person = db.Tracked<Person>().Find(each => each.DirectoryId == action.DirectoryId)
            ?? await db.People.SingleOrDefaultAsync(each => each.DirectoryId == action.DirectoryId, ct);
        (action.PersonId, action.AwaitedTarget) = (person?.Id, TargetKeys.Directory);
        foreach (var assignment in person is null ? [] : await intents.LoadAsync(person.Id, requestId: null, ct))
        {
            if (assignment is { Target: TargetKeys.Directory, State: AssignmentState.Blocked })
            {
                intents.Want(assignment, assignment.Wanted, requestId: null);
            }
        }
    }

    private async Task NoteFailureAsync(LifecycleAction action, CancellationToken ct)
    {
        if (action.MadeAt is not null && !LifecycleTypes.ChangesGroup(action.Type))
        {
            var effects = await db.LifecycleEffects.Where(effect => effect.ActionId == action.Id && !effect.IsVpn).ToListAsync(ct);
            effects.MaxBy(effect => effect.At)?.Error = action.Error;
        }

        // Nobody watches a scheduled action run, so the admins are mailed: once for all actions that were due at the same time.
        var failed = LifecycleAction.StatesOf(LifecycleState.Failed);
        if (action.StartedAt is not null && action.DueAt == action.ScheduledFor && !work.Jobs.OfType<MailAudience>().Any()
            && !await db.LifecycleActions.AnyAsync(
                other => failed.Contains(other.State) && other.DueAt == action.DueAt && other.StartedAt != null, ct))
        {
            work.Enqueue(new MailAudience([Audience.Role(Roles.Admin)], "scheduled-action-failed", RequestId: null));
        }
    }
}

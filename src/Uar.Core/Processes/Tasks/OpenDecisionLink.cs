using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Deputies;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;

namespace Uar.Core.Processes.Tasks;

/// <summary>Makes the holder of an approval link the caller, with the roles that they have now. Changes nothing.</summary>
[Scoped]
public sealed class OpenDecisionLink(
    UarDb db, Gate gate, Caller caller, LinkStore links, Principals people, RunStore runs, Approvers approvers, TimeProvider clock)
{
    private static readonly RowsByKey<HumanTask> Tasks =
        new(db => db.Tasks.AsNoTracking().Include(each => each.Audiences), each => each.Id);

    /// <returns>The id of the link's task. The caller must not be used for anything but that task.</returns>
    public async Task<string> RunAsync(string? token, CancellationToken ct)
    {
        caller.Channel = Channels.Link;
        var link = await links.RequireAsync(LinkPurpose.Decide, token, ct);
        var task = (await Tasks.ReadAsync(db, [link.SubjectId], ct)).Single();

        // Once the task is closed, an old link still tells its holder how it ended.
        var now = clock.GetUtcNow();
        if (task.IsOpenAt(now) && !link.WorksAt(now))
        {
            throw new RefusalException(RefusalKind.Gone, "This link no longer works. Sign in to find the request in your inbox.");
        }

        if (link.DeputationId is { } period && !await db.Deputations.CurrentAt(now).AnyAsync(each => each.Id == period, ct))
        {
            throw new RefusalException(RefusalKind.Gone, "This link was sent to you as a deputy, and that period has ended.");
        }

        if (task.IsOpenAt(now) && await caller.PrincipalAsync(ct) is { IsKnown: true } visitor && !visitor.Is(link.HolderId))
        {
            await RefuseIfBarredAsync(visitor, task.Id, ct);
        }

        if (task.RequireSignIn || await MayNeedPasskeyAsync(task, ct)
            || await people.NeedsSignInAsync(link.HolderId!, task.Audiences.Select(audience => audience.Name), ct))
        {
            await gate.RequireSignInAsync(ct);
        }
        else
        {
            caller.Identify(await people.FindAsync(link.HolderId!, ct)
                ?? throw await gate.DenyAsync(Actions.Decide, new Target(Kinds.Task, task.Id), "Your account is no longer active.", ct));
        }

        return task.Id;
    }

    private async Task<bool> MayNeedPasskeyAsync(HumanTask task, CancellationToken ct) =>
        (task.Stage is not null || task.Visit is not null) && Rounds.MayNeedPasskey(await runs.OfRequestAsync(task.RequestId, ct), task);

    /// <summary>Another person's link does not lift the rules that keep the visitor from answering in their own name.</summary>
    private async Task RefuseIfBarredAsync(Principal visitor, string taskId, CancellationToken ct)
    {
        var (run, task) = await runs.OfTaskAsync(taskId, ct);
        var objection = Seats.AnswerFrom(run, task, new Seat(visitor)) is null
            ? approvers.Objection(run, task, visitor)
            : "You have already answered, so a further answer must come from someone else.";
        if (objection is not null)
        {
            await gate.DenyAsync(Actions.Decide, new Target(Kinds.Task, taskId), objection, ct);
            throw new ForwardedLinkException(objection);
        }
    }
}

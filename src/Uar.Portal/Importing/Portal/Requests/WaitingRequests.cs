using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Portal.Importing.Portal.Requests;

/// <summary>
/// Runs a waiting request through its workflow as far as it had come, with the portal's times in its history. The task that it
/// stops at counts its reminder and deadline from now, as the portal had neither.
/// </summary>
[Scoped]
internal sealed class WaitingRequests(
    UarDb db,
    ImportRun import,
    ImportedAccounts directory,
    RequestAccounts accounts,
    OldDecisions decisions,
    DefinitionStore definitions,
    RunStore runs,
    Engine engine,
    RequestHistory history)
{
    private readonly Dictionary<string, Definition> _workflows = [];
    private HashSet<string?> _claimedNames = [];

    public async Task ReadAsync(CancellationToken ct) =>
        _claimedNames = await db.Requests.Where(request => request.ClaimedUsername != null)
            .Select(request => request.ClaimedUsername).ToHashSetAsync(ct);

    public async Task AddAsync(OldRequest old, Request request, CancellationToken ct)
    {
        if (!request.LinksProfile && accounts.Bind(old, request) is null)
        {
            KeepNameIfFree(old, request);
        }

        var run = await runs.BeginAsync(request, await WorkflowAsync(request.Workflow, ct), ct);
        db.Entry(run.Instance).Property(instance => instance.StartedAt).CurrentValue = request.CreatedAt;
        await MoveAsync(run, request.CreatedAt, () => engine.StartAsync(run, ct));
        if (OpenTask(run) is { Kind: TaskKind.Verification } verification && request.VerifiedAt is { } verified)
        {
            await AnswerAsync(run, verification, outcome: null, verified, ct);
        }

        if (old.Status == OldRequest.WithFaculty && request.Status == OldRequest.WithDirectors
            && OpenTask(run) is { } review && review.Outcomes.Contains(OldDecisions.Referred))
        {
            var referral = old.Referral ?? new StaffAct("system", old.Row.UpdatedAt, Comment: null);
            run.Decisions.Add(
                decisions.Add(request, OldDecisions.Referred, referral, review.ElementId, review.TokenId, review, run.Instance));
            await AnswerAsync(run, review, OldDecisions.Referred, referral.At, ct);
        }

        var task = OpenTask(run) ?? throw RefusalException.Conflict(
            $"The workflow '{request.Workflow}' does not go straight to a person's task, so the request of {old.Label} cannot wait in it. "
            + "Restore its shipped version for the import.");
        if (request.Status != old.Status)
        {
            import.Report.Note(
                "The published workflow has no task that matches where these requests stood. They wait at the nearest one.", old.Label);
        }

        if (task.Kind == TaskKind.Verification)
        {
            KeepLink(old, run, task);
        }
        else if (old is { Status: OldRequest.WithFaculty, SentToFaculty: { } sent })
        {
            (task.NotifiedAt, task.NotifiedBy) = (sent.At, sent.By);
        }
    }

    private static HumanTask? OpenTask(Run run) => run.Tasks.Find(task => task.State == TaskState.Open);

    /// <summary>Keeps the username that a director chose, if it is still free. Otherwise the approver is offered a new one.</summary>
    private void KeepNameIfFree(OldRequest old, Request request)
    {
        var stands = !old.Links && old.Username is { } name && Usernames.IsValid(name)
            && directory.Find(name) is null && _claimedNames.Add(name);
        request.Username = request.ClaimedUsername = stands ? old.Username : null;
    }

    private async Task<Definition> WorkflowAsync(string key, CancellationToken ct) => _workflows.GetValueOrDefault(key)
        ?? (_workflows[key] =
        await definitions.FindLatestAsync(key, ct)
            ?? throw RefusalException.Conflict($"The portal's waiting requests need the workflow '{key}'. Publish it first."));

    private async Task AnswerAsync(Run run, HumanTask task, string? outcome, DateTimeOffset at, CancellationToken ct)
    {
        await MoveAsync(run, at, () => engine.CompleteAsync(run, task.TokenId, outcome, ct));
        task.Close(TaskState.Answered, outcome, at);
    }

    private async Task MoveAsync(Run run, DateTimeOffset at, Func<Task> move)
    {
        var earlier = run.Tasks.Count;
        history.BackdatedTo = at;
        await move();
        foreach (var task in run.Tasks.Skip(earlier))
        {
            db.Entry(task).Property(each => each.OpenedAt).CurrentValue = at;
        }
    }

    private void KeepLink(OldRequest old, Run run, HumanTask task)
    {
        if (old.Row.TextOrNull("verificationToken") is not { } token || old.LinkExpiresAt <= import.Now
            || old.Row.Number("verificationAttempts") >= MailedLinks.MostAttempts)
        {
            import.Report.Note(
                "The confirmation links of these requests no longer work. Send them again, or they expire with their task.", old.Label);
            run.Request.DuplicateKey = null;
            return;
        }

        db.Links.Add(
            new Link { TokenHash = Secrets.Hash(token), Purpose = LinkPurpose.Verify, SubjectId = task.Id, ExpiresAt = old.LinkExpiresAt });
        foreach (var deadline in run.Bookmarks.Where(each => each.TokenId == task.TokenId
            && run.Process[each.ElementId] is BoundaryTimer { Interrupting: true }))
        {
            task.DeadlineAt = deadline.DueAt = old.LinkExpiresAt;
        }
    }
}

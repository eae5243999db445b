using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Core.Processes.Instances;

/// <summary>
/// Moves a run inside the caller's unit of work. The interpreter says where tokens go; the engine starts what each arrives at, and
/// carries on until every token waits for a person, a time or a queue.
/// </summary>
[Scoped]
public sealed class Engine(
    UnitOfWork work,
    ActivityCatalog activities,
    IServiceProvider services,
    RunExpressions expressions,
    Waits waits,
    RunJournal journal,
    RequestStatuses statuses,
    GrantGuard guard,
    IncidentLog incidents,
    RequestHistory history,
    TimeProvider clock)
{
    public Task StartAsync(Run run, CancellationToken ct) => AdvanceAsync(run, InterpreterOf(run).Start(), ct);

    public Task CompleteAsync(Run run, int tokenId, string? outcome, CancellationToken ct) =>
        AdvanceAsync(run, InterpreterOf(run).Complete(run.State, tokenId, outcome), ct);

    /// <summary>Completes an approval that has its answer. A policy approval goes on to the next stage, if the request needs one.</summary>
    public Task AnswerAsync(Run run, int tokenId, string outcome, CancellationToken ct) =>
        AdvanceAsync(run, Rounds.After(InterpreterOf(run), run, tokenId, outcome, expressions), ct);

    public Task CancelAsync(Run run, string status, CancellationToken ct) =>
        AdvanceAsync(run, InterpreterOf(run).Cancel(run.State, status), ct);

    /// <summary>Fires a timer: the timer event that the token waits at, or a boundary timer on its task.</summary>
    public Task FireAsync(Run run, int tokenId, string timerId, CancellationToken ct) => run.Process[timerId] is TimerWait
        ? CompleteAsync(run, tokenId, outcome: null, ct)
        : AdvanceAsync(run, InterpreterOf(run).Fire(run.State, tokenId, timerId), ct);

    /// <summary>Runs the step that the token waits at, outside calls included. Called from a queued job.</summary>
    public async Task ResumeAsync(Run run, Token token, CancellationToken ct)
    {
        run.Instance.Touch();
        if (await EnterAsync(run, token, fromQueue: true, ct) is { } transition)
        {
            await AdvanceAsync(run, transition, ct);
        }
    }

    /// <summary>Takes the failed task's error boundary. False when there is none to take, and so an incident is due.</summary>
    public async Task<bool> TakeErrorPathAsync(Run run, Token token, Exception error, CancellationToken ct)
    {
        run.Instance.Touch();
        if (ErrorPath(run, token, error) is not { } transition)
        {
            return false;
        }

        await AdvanceAsync(run, transition, ct);
        return true;
    }

    public FailedJob Describe(Run run, Token token) =>
        new($"The step \"{activities.TitleOf(run.Process[token.At])}\" failed", run.Instance.Id, token.Id);

    private async Task AdvanceAsync(Run run, Transition first, CancellationToken ct)
    {
        run.Instance.Touch();
        var arrived = new Queue<Token>(Apply(run, first));
        while (arrived.TryDequeue(out var token))
        {
            // A terminate end on another branch may have removed it since.
            if (run.State.Find(token.Id) is not null && await TryEnterAsync(run, token, ct) is { } next)
            {
                Apply(run, next).ForEach(arrived.Enqueue);
            }
        }

        if (run.State.Tokens.IsEmpty)
        {
            run.Instance.EndedAt ??= clock.GetUtcNow();
        }

        await statuses.FollowAsync(run, ct);
    }

    /// <returns>The tokens that have arrived at a task or a timer.</returns>
    private List<Token> Apply(Run run, Transition transition)
    {
        run.State = transition.State;
        foreach (var happened in transition.Events)
        {
            journal.Write(run, happened);
            waits.Release(run, happened);
        }

        return [.. transition.Events.OfType<TokenArrived>().Select(arrival => arrival.Token)];
    }

    /// <summary>A step that fails must not undo the answer that led to it, so its failure is recorded instead of thrown.</summary>
    private async Task<Transition?> TryEnterAsync(Run run, Token token, CancellationToken ct)
    {
        try
        {
            return await EnterAsync(run, token, fromQueue: false, ct);
        }
        catch (StepFailedException error)
        {
            if (ErrorPath(run, token, error) is { } transition)
            {
                return transition;
            }

            var retry = QueuedJob.Of(new RunStep(run.Instance.Id, token.Id, Queues.Steps, run.Request.Id));
            run.OpenIncidents.Add(await incidents.RaiseAsync(retry, Describe(run, token), error.Message, retrying: false, ct));
            return null;
        }
    }

    /// <returns>Null when the token now waits.</returns>
    private async Task<Transition?> EnterAsync(Run run, Token token, bool fromQueue, CancellationToken ct)
    {
        if (run.Process[token.At] is not TaskNode node)
        {
            return waits.WaitForTime(run, token) ? null : InterpreterOf(run).Complete(run.State, token.Id);
        }

        string? outcome = null;
        switch (activities.Create(node, services))
        {
            case IUserActivity when run.Tasks.Exists(task => task.TokenId == token.Id):
                return null;

            case IUserActivity activity:
                var asking = StepOf(run, token, node);
                if ((outcome = activity.Pass(asking)) is not null)
                {
                    break;
                }

                await waits.WaitForPersonAsync(asking, activity, ct);
                return null;
            case IServiceActivity activity:
                var step = StepOf(run, token, node);
                if (!fromQueue && activity.QueueOf(step) is { } queue)
                {
                    work.Enqueue(new RunStep(run.Instance.Id, token.Id, queue, run.Request.Id));
                    return null;
                }
                try
                {
                    await (activity.Declaration.Grants ? guard.RequireAsync(step, ct) : Task.CompletedTask);
                    outcome = await activity.RunAsync(step, ct);
                }
                catch (PolicyRefusalException refusal)
                {
                    return Refuse(run, refusal.Message);
                }
                break;
        }

        return InterpreterOf(run).Complete(run.State, token.Id, outcome);
    }

    /// <summary>
    /// Rejects the request and mails the requester the reason. No incident is raised, as a retry would not change the policy's answer.
    /// </summary>
    private Transition Refuse(Run run, string reason)
    {
        run.Request.StopReason = reason;
        history.Add(run.Request.Id, HistoryKind.Change, $"Stopped by the policy: {reason}");
        if (run.Request.Email is { } requester)
        {
            work.Enqueue(new OutgoingMail(requester, "request-rejected", run.Request.Id) { Values = { ["reason"] = reason } });
        }

        return InterpreterOf(run).Cancel(run.State, RequestStatus.Rejected);
    }

    private Transition? ErrorPath(Run run, Token token, Exception error) =>
        error is not GrantRefusedException && run.Process.BoundariesOf(token.At).OfType<BoundaryError>().FirstOrDefault() is { } boundary
            ? InterpreterOf(run).Fire(run.State, token.Id, boundary.Id)
            : null;

    private Step StepOf(Run run, Token token, TaskNode node) => new(run, token, node, expressions.InputsOf(run, node));

    private Interpreter InterpreterOf(Run run) => new(run.Process, flow => expressions.Holds(run, flow));
}

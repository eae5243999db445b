using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Api;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Requests;

public enum StepState
{
    Done,
    Current,
    Next,

    /// <summary>The request went no further than this.</summary>
    Stopped,
}

/// <param name="At">When it was done or stopped; for a current step, its deadline.</param>
public sealed record ProgressStep(string Name, StepState State, string? Note = null, DateTimeOffset? At = null);

/// <summary>A request's progress, for the requester: the steps that are done, and those ahead if everyone approves.</summary>
[Scoped]
public sealed class RequestProgress(ActivityCatalog activities, RunExpressions expressions)
{
    private const string SetUp = "Access is set up";
    private const string SettingUp = "Setting up access";

    public IReadOnlyList<ProgressStep> Of(Run run)
    {
        var request = run.Request;
        List<ProgressStep> steps = [new("Request sent", StepState.Done, At: request.CreatedAt), .. run.Tasks.Select(Describe)];
        if (request.Status == RequestStatus.Approved)
        {
            steps.Add(SetUpStep(run));
        }
        else if (request.ClosedAt is null)
        {
            var (ahead, needed) = (Ahead(run), expressions.StagesOf(run));
            steps.AddRange(run.Tasks.Where(task => task.State == TaskState.Open).SelectMany(task => Rounds.Ahead(run, task, needed))
                .Select(name => new ProgressStep(name, StepState.Next)));
            steps.AddRange(ahead.OfType<UserTask>().Select(node => new ProgressStep(activities.TitleOf(node), StepState.Next)));
            var state = request.Status == RequestStatus.Provisioning ? StepState.Current : StepState.Next;
            steps.AddRange(run.Resource is null ? [] : [new ProgressStep(SettingUp, state)]);
        }

        if (PasswordStep(run) is { } password)
        {
            steps.Add(password);
        }

        return steps;
    }

    /// <summary>The last step of an approved request. It is done only when the targets have confirmed the grant.</summary>
    private static ProgressStep SetUpStep(Run run) => run.Grant switch
    {
        null when run.Definition.Number > 0 => new("Approved", StepState.Done, "Its workflow gave no access", run.Request.ClosedAt),
        null => new(SetUp, StepState.Done, At: run.Request.ClosedAt),
        { ConfirmedAt: { } at } => new(SetUp, StepState.Done, At: at),
        { State: GrantState.Live } => new(SettingUp, StepState.Current),
        { State: GrantState.Scheduled } grant => new("Access starts", StepState.Next, At: grant.From),
        var grant => new("Access has ended", StepState.Stopped, At: grant.Until),
    };

    private static ProgressStep Describe(HumanTask task) => task.State switch
    {
        TaskState.Open => new(task.Name, StepState.Current, At: task.DeadlineAt),
        TaskState.TimedOut => new(task.Name, StepState.Stopped, "No answer in time", task.ClosedAt),
        TaskState.Cancelled => new(task.Name, StepState.Stopped, "No longer needed", task.ClosedAt),
        _ => new(
            task.Name,
            task.Outcome == Outcomes.Rejected ? StepState.Stopped : StepState.Done,
            task.Outcome is null ? null : RequestStatus.Describe(task.Outcome),
            task.ClosedAt),
    };

    private static ProgressStep? PasswordStep(Run run) => run.Request switch
    {
        { RequesterId: not null } or { ClosedAt: not null, Status: not RequestStatus.Approved } => null,
        { Account.AwaitsActivation: true, Status: RequestStatus.Approved } => new("Choose your password", StepState.Current),
        { LinkedDirectoryId: not null } => null,
        { Account.ActivatedAt: { } at } => new("Choose your password", StepState.Done, At: at),
        _ => run.FindStep(ActivityNames.Provision) is null ? null : new("Choose your password", StepState.Next),
    };

    private List<Node> Ahead(Run run)
    {
        var seen = run.State.Tokens.Select(token => token.At).ToHashSet();
        var frontier = new Queue<string>(seen);
        var ahead = new List<Node>();
        while (frontier.TryDequeue(out var id))
        {
            foreach (var flow in Onwards(run, run.Process[id]).Where(flow => seen.Add(flow.Target)))
            {
                ahead.Add(run.Process[flow.Target]);
                frontier.Enqueue(flow.Target);
            }
        }

        return ahead;
    }

    private IEnumerable<SequenceFlow> Onwards(Run run, Node node)
    {
        var open = run.Process.Outgoing(node.Id)
            .Where(flow => flow.Outcome is null or Outcomes.Approved && (flow.Condition is null || expressions.Holds(run, flow)));
        return node is ExclusiveGateway gateway ? open.OrderBy(flow => flow.Id == gateway.DefaultFlow).Take(1) : open;
    }
}

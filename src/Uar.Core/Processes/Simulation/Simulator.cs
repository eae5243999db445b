using Uar.Core.Access.Grants;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Expressions;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;
using Uar.Workflows.Simulation;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Simulation;

/// <summary>What a simulation takes from the installation.</summary>
/// <param name="SubjectOf">Renders a mail template's subject from variables.</param>
public sealed record SimulatedSite(
    SiteSettings Settings,
    IReadOnlyDictionary<string, ActivityDeclaration> Activities,
    Func<string, IReadOnlyDictionary<string, object?>, string>? SubjectOf = null);

/// <summary>
/// Plays a scenario in place of the engine, on a <see cref="Run"/> that is never stored. It shares the runtime's code for the interpreter,
/// variables, grant guard, grant period and status.
/// </summary>
public sealed class Simulator
{
    public const int MostMoves = 200;
    private const int MostSteps = 2000;

    private readonly Stage _stage;
    private readonly Effects _effects;
    private readonly Run _run;
    private readonly Interpreter _interpreter;
    private readonly List<string> _path = [];
    private readonly List<Alarm> _alarms = [];
    private readonly List<string> _failing = [];
    private readonly Dictionary<int, SimulatedIncident> _incidents = [];
    private readonly PriorityQueue<Token, (bool IsQueued, int Id)> _arrived = new();
    private int _steps;

    private Simulator(Stage stage)
    {
        (_stage, _effects, _run) = (stage, new Effects(stage), stage.Run);
        _interpreter = new Interpreter(_run.Process, flow => stage.Expressions.Holds(_run, flow));
    }

    /// <exception cref="RefusalException">The form refuses the answers, a move is not possible, or the diagram cannot run.</exception>
    public static SimulatedRun Play(ProcessModel process, Scenario scenario, SimulatedSite site)
    {
        if (scenario.Moves.Count > MostMoves)
        {
            throw Refuse($"A simulation takes at most {MostMoves} moves.");
        }

        try
        {
            return new Simulator(Stage.Set(process, scenario, site)).Play(scenario.Moves);
        }
        catch (Exception error) when (error is StuckTokenException or ExpressionException)
        {
            throw Refuse($"The workflow cannot go on. {error.Message}");
        }
    }

    internal static RefusalException Refuse(string message) => new(RefusalKind.Invalid, message);

    private SimulatedRun Play(IReadOnlyList<ScenarioMove> moves)
    {
        // Failures at the head of the list are set up before the start, so that they also hit the first steps.
        var early = moves.TakeWhile(move => move.Fail is not null).Count();
        var numbered = moves.Index().ToList();
        numbered[..early].ForEach(Make);
        _path.Add(_run.Process.Start.Id);
        _stage.Note(HappeningKind.Step, _run.Process.Start.Name ?? "Started");
        Advance(_interpreter.Start());
        FireUntil(_stage.Now);
        numbered[early..].ForEach(Make);

        var next = _alarms.MinBy(alarm => alarm.Schedule.DueAt);
        return new SimulatedRun(
            _stage.Now,
            _run.Request.Status,
            [.. _run.State.Tokens.Select(token => token.At)],
            _path,
            [.. _run.Tasks.Where(task => task.State == TaskState.Open).Select(_effects.Describe)],
            next is null ? null : new PendingTimer(_stage.TitleOf(next.Timer), next.Schedule.DueAt),
            [.. _incidents.Values],
            _failing,
            _stage.Happenings,
            _run.Grant is { } grant ? [new(grant.ResourceKey, grant.From, grant.Until, grant.State == GrantState.Ended)] : []);
    }

    private void Make((int Index, ScenarioMove Move) numbered)
    {
        var objection = numbered.Move switch
        {
            { Wait: { } length } => Wait(length),
            { Fail: { } element } => Arm(element),
            { Retry: { } element } => Retry(element),
            var move => Answer(move.Confirm ?? move.Answer, move.Outcome),
        };
        if (objection is not null)
        {
            var places = string.Join(", ", _run.State.Tokens.Select(token => $"'{token.At}'"));
            var stand = places == "" ? "" : $" The run waits at {places}.";
            throw Refuse($"Move {numbered.Index + 1} is not possible: {objection}.{stand}");
        }
    }

    private string? Answer(string? element, string? outcome)
    {
        if (_run.Tasks.Find(task => task.ElementId == element && task.State == TaskState.Open) is not { } task)
        {
            return $"'{element}' does not wait for anyone";
        }

        if (outcome is null ? task.Outcomes.Count > 0 : !task.Outcomes.Contains(outcome))
        {
            return $"'{element}' takes {(task.Outcomes.Count == 0 ? "only a confirmation" : string.Join(" or ", task.Outcomes))}";
        }

        if (_effects.Answer(task, outcome))
        {
            Advance(Rounds.After(_interpreter, _run, task.TokenId, outcome, _stage.Expressions));
            FireUntil(_stage.Now);
        }

        return null;
    }

    private string? Arm(string element)
    {
        _failing.Add(element);
        return _run.Process.Find(element) is ServiceTask ? null : $"'{element}' is not a service task";
    }

    private string? Retry(string element)
    {
        if (_run.State.Tokens.Find(token => token.At == element && _incidents.ContainsKey(token.Id)) is not { } token)
        {
            return $"'{element}' has no incident";
        }

        _incidents.Remove(token.Id);
        _stage.Note(HappeningKind.Answer, $"An admin retries “{_stage.TitleOf(_run.Process[element])}”");
        Advance(new Transition(_run.State, [new TokenArrived(token, _run.Process[element])]));
        FireUntil(_stage.Now);
        return null;
    }

    private string? Wait(string length)
    {
        var until = length == ScenarioMove.NextTimer
            ? _alarms.Min(alarm => (DateTimeOffset?)alarm.Schedule.DueAt)
            : IsoDuration.Parse(length).AddTo(_stage.Now);
        if (until is not { } end || !ScenarioFile.IsPlausible(end.Year))
        {
            return until is null ? "no timer is running" : $"the clock stays {ScenarioFile.PlausibleYears}";
        }

        FireUntil(end);
        return null;
    }

    /// <summary>Each timer fires at its own time, as on a server that is never down.</summary>
    private void FireUntil(DateTimeOffset end)
    {
        while (_alarms.MinBy(alarm => alarm.Schedule.DueAt) is { } alarm && alarm.Schedule.DueAt <= end)
        {
            CountStep();
            _stage.MoveClockTo(alarm.Schedule.DueAt);
            _alarms.Remove(alarm);
            if (alarm.Schedule.After(_stage.Now) is { } next)
            {
                _alarms.Add(alarm with { Schedule = next });
            }

            // As at run time, a reminder that is due together with the deadline is dropped.
            if (alarm.Timer is not BoundaryTimer { Interrupting: false }
                || _run.Tasks.Exists(task => task.TokenId == alarm.TokenId && task.IsOpenAt(_stage.Now)))
            {
                _stage.Note(HappeningKind.Timer, $"The timer “{_stage.TitleOf(alarm.Timer)}” fires");
                Advance(alarm.Timer is TimerWait
                    ? _interpreter.Complete(_run.State, alarm.TokenId)
                    : _interpreter.Fire(_run.State, alarm.TokenId, alarm.Timer.Id));
            }
        }

        _stage.MoveClockTo(end);
    }

    private void Advance(Transition first)
    {
        Apply(first);
        while (_arrived.TryDequeue(out var token, out var place))
        {
            CountStep();
            if (place.IsQueued)
            {
                _stage.FollowStatus();
            }

            if (_run.State.Find(token.Id) is not null && TryEnter(token) is { } next)
            {
                Apply(next);
            }
        }

        if (_run.Instance.GrantId is not null && _run.Grant!.EndedEarly)
        {
            Apply(_interpreter.Cancel(_run.State, RequestStatus.Cancelled));
        }

        _stage.FollowStatus();
    }

    private void Apply(Transition transition)
    {
        _run.State = transition.State;
        foreach (var happened in transition.Events)
        {
            switch (happened)
            {
                case FlowTaken { Flow: var flow }:
                    _path.AddRange([flow.Id, flow.Target]);
                    break;
                case BoundaryFired fired:
                    _path.Add(fired.Boundary.Id);
                    break;
                case TokenArrived(var token, var node):
                    var callsOut = _stage.DeclarationOf(node)?.Effect is ActivityEffect.CreatesAccount or ActivityEffect.CallsEndpoint;
                    _arrived.Enqueue(token, (callsOut, token.Id));
                    break;
                case TokenLeft left:
                    Release(left.Token, TaskState.Answered, left.Outcome);
                    break;
                case TokenRemoved removed:
                    Release(removed.Token, removed.By is BoundaryTimer ? TaskState.TimedOut : TaskState.Cancelled, outcome: null);
                    break;
                case EndReached { End: var end } when end.Status is not null || _run.State.Tokens.IsEmpty:
                    _stage.Note(HappeningKind.End, $"Reaches the end “{end.Name ?? end.Status ?? end.Id}”");
                    break;
            }
        }
    }

    private void Release(Token token, TaskState state, string? outcome)
    {
        _run.Tasks.Find(task => task.TokenId == token.Id)?.Close(state, outcome, _stage.Now);
        _alarms.RemoveAll(alarm => alarm.TokenId == token.Id);
        _incidents.Remove(token.Id);
    }

    private Transition? TryEnter(Token token)
    {
        var node = _run.Process[token.At];
        try
        {
            return Enter(token, node);
        }
        catch (StepFailedException error)
        {
            _stage.Note(HappeningKind.Incident, $"“{_stage.TitleOf(node)}” fails. {error.Message}");
            if (error is not GrantRefusedException
                && _run.Process.BoundariesOf(node.Id).OfType<BoundaryError>().FirstOrDefault() is { } way)
            {
                return _interpreter.Fire(_run.State, token.Id, way.Id);
            }

            _incidents[token.Id] = new SimulatedIncident(node.Id, _stage.TitleOf(node), error.Message);
            return null;
        }
    }

    /// <returns>Null when the token now waits.</returns>
    private Transition? Enter(Token token, Node node)
    {
        if (node is TimerWait wait)
        {
            var planned = Plan(token, wait, wait.Timer);
            _alarms.AddRange(planned);
            return planned.Length > 0 ? null : _interpreter.Complete(_run.State, token.Id);
        }

        var task = (TaskNode)node;
        var declaration = _stage.DeclarationOf(task) ?? throw new StepFailedException($"The activity '{task.Activity}' is not installed.");
        var step = new Step(_run, token, task, _stage.Expressions.InputsOf(_run, task));
        if (declaration.WaitsForPerson)
        {
            if (_effects.Pass(step, declaration) is { } outcome)
            {
                return _interpreter.Complete(_run.State, token.Id, outcome);
            }
            var alarms = _run.Process.BoundariesOf(node.Id).OfType<BoundaryTimer>()
                .SelectMany(each => Plan(token, each, each.Timer)).ToList();
            var deadlines = alarms.Where(alarm => alarm.Timer is BoundaryTimer { Interrupting: true });
            _effects.Open(step, declaration, deadlines.Min(alarm => (DateTimeOffset?)alarm.Schedule.DueAt));
            _alarms.AddRange(alarms);
            return null;
        }

        if (declaration.Grants)
        {
            GrantGuard.Require(step, _stage.DeclarationOf, _stage.Expressions);
        }

        return _failing.Remove(node.Id)
            ? throw new StepFailedException("It was made to fail, and its retries are used up.")
            : _interpreter.Complete(_run.State, token.Id, _effects.Run(step, declaration));
    }

    private Alarm[] Plan(Token token, Node node, TimerDefinition timer) =>
        _stage.Expressions.Plan(_run, timer) is { } schedule ? [new(token.Id, node, schedule)] : [];

    private void CountStep()
    {
        if (++_steps > MostSteps)
        {
            throw Refuse($"A simulation takes at most {MostSteps} steps. Look for a loop without a wait, or a timer that repeats often.");
        }
    }

    private sealed record Alarm(int TokenId, Node Timer, TimerSchedule Schedule);
}

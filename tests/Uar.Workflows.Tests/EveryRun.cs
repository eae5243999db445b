using Uar.Workflows.Checking;
using Uar.Workflows.Checking.Paths;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Tests;

/// <summary>Judges runs by the plain wording of the rules, with none of the checker's short cuts.</summary>
internal sealed record EveryRun(ProcessModel Process, RunState State, bool Verified = false, bool TimedOut = false, string Fired = "")
{
    /// <summary>The stages that this request needs.</summary>
    public string[] Needs { get; init; } = [];

    public bool IsAutomatic { get; init; }

    /// <returns>Null when there are too many states to visit.</returns>
    public HashSet<(string Rule, string Element)>? Violations(int mostStates)
    {
        var (found, seen, open, process) = (new HashSet<(string, string)>(), new HashSet<string>(), new Queue<EveryRun>([this]), Process);
        if (process.Nodes.Any(node => LoopsThroughGateways(process, node.Id, [])))
        {
            return null;
        }

        while (open.TryDequeue(out var run))
        {
            found.UnionWith(run.Broken());
            foreach (var next in run.Turns().Select(run.Play).Where(next => seen.Add(next.Key())))
            {
                open.Enqueue(next);
            }

            if (seen.Count > mostStates || run.State.Tokens.Count > 10)
            {
                return null;
            }
        }

        return found;
    }

    public EveryRun Play(Turn turn)
    {
        var (state, events) = turn.PlayOn(Process, State);
        var late = TimedOut && !events.Any(each => each is TokenLeft { Outcome: Outcomes.Approved });
        return this with
        {
            State = state,
            Verified = Verified || events.Any(each => each is TokenLeft { Node: UserTask { Activity: "email.verify" } }),
            TimedOut = late || events.Any(each => each is TokenRemoved { Node: UserTask { Activity: "approval" }, By: BoundaryTimer }),
            Fired = turn.Boundary is null ? Fired : $"{Fired}[{turn.TokenId} {turn.Boundary}]",
        };
    }

    public IEnumerable<(string Rule, string Element)> Broken()
    {
        var stuck = State.Tokens.TrueForAll(token => Process[token.At] is ParallelGateway);
        foreach (var node in State.Tokens.Select(token => Process[token.At]))
        {
            var activity = (node as TaskNode)?.Activity;
            (string Rule, bool IsBroken)[] rules =
            [
                (RuleNames.GrantWithoutApproval, activity == "access.grant" && !State.Answers.ContainsValue(Outcomes.Approved)),
                (RuleNames.GrantAfterRejection, activity == "access.grant" && State.Answers.ContainsValue(Outcomes.Rejected)),
                (RuleNames.GrantAfterTimeout, activity == "access.grant" && TimedOut),
                (RuleNames.UnverifiedRequester, activity is "access.grant" or "approval"
                    && !Verified && Process.Start.Trigger == Triggers.PublicForm),
                                (RuleNames.Deadlock, stuck),
                                .. Needs.Select(
                                    stage => ($"{RuleNames.PolicyUnmet} {stage}", activity == "access.grant" && !IsFilled(stage))),
            ];
            foreach (var (rule, _) in rules.Where(each => each.IsBroken))
            {
                yield return (rule, node.Id);
            }
        }
    }

    private static bool LoopsThroughGateways(ProcessModel process, string id, string[] passed) =>
        process[id] is ExclusiveGateway or ParallelGateway
        && (passed.Contains(id) || process.Outgoing(id).Any(flow => LoopsThroughGateways(process, flow.Target, [.. passed, id])));

    private bool IsFilled(string stage) => State.Answers.Any(answer => answer.Value == Outcomes.Approved
        && Process[answer.Key] is TaskNode task && (task.Activity == "approval.policy" || task.Approvers == $"stage:{stage}"));

    /// <summary>Null for a condition on an answer, which can go either way.</summary>
    private bool? Holds(string condition) => condition.StartsWith("needs.", StringComparison.Ordinal)
        ? condition.Split(" or ")
            .Any(part => Needs.Contains(part.Split('.', ' ')[1]) != part.EndsWith("== false", StringComparison.Ordinal))
        : null;

    private IEnumerable<Turn> Turns()
    {
        var plain = State is { NextTokenId: 1, StatusIsFinal: false } ? [new Turn(0, null, null, [])] : State.Tokens.SelectMany(TurnsOf);
        return plain.SelectMany(WithEveryCondition);
    }

    private IEnumerable<Turn> WithEveryCondition(Turn turn)
    {
        var asked = new List<string>();
        var interpreter = new Interpreter(Process, flow =>
        {
            asked.Add(flow.Condition!);
            return asked.Count <= turn.Conditions.Count && turn.Conditions[asked.Count - 1];
        });
        _ = turn.TokenId == 0 ? interpreter.Start()
            : turn.Boundary is null ? interpreter.Complete(State, turn.TokenId, turn.Outcome)
            : interpreter.Fire(State, turn.TokenId, turn.Boundary);
        return asked.Count <= turn.Conditions.Count
            ? [turn]
            : new[] { false, true }.Where(holds => holds != !Holds(asked[turn.Conditions.Count]))
                .SelectMany(holds => WithEveryCondition(turn with { Conditions = [.. turn.Conditions, holds] }));
    }

    private IEnumerable<Turn> TurnsOf(Token token)
    {
        string?[] outcomes = Process[token.At] switch
        {
            ParallelGateway => [],
            UserTask { Activity: "approval" or "approval.policy" } => [Outcomes.Approved, Outcomes.Rejected, "again"],
            ServiceTask { Activity: "approval.auto" } => IsAutomatic ? [Outcomes.Approved, "manual"] : ["manual"],
            _ => [null],
        };
        return outcomes.Select(outcome => new Turn(token.Id, outcome, null, []))
            .Concat(Unfired(token).Select(boundary => new Turn(token.Id, null, boundary, [])));
    }

    private IEnumerable<string> Unfired(Token token) =>
        Process.BoundariesOf(token.At).Select(boundary => boundary.Id)
            .Where(id => !Fired.Contains($"[{token.Id} {id}]", StringComparison.Ordinal));

    private string Key() =>
        $"{string.Join(';', State.Tokens.Select(token => $"{token.Via}:{string.Concat(Unfired(token))}").Order())}"
        + $"|{string.Concat(State.Answers)}|{Verified}|{TimedOut}";
}

using System.Text.RegularExpressions;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Checking.Paths;

/// <summary>
/// Lists all that can happen next in a situation: every outcome, timer and failure, with every result of every condition.
/// </summary>
internal sealed partial class Turns(ProcessModel process, Vocabulary vocabulary, DiagramGraph terrain, Assumptions assumptions)
{
    private readonly Dictionary<string, IReadOnlyList<string?>> _outcomes = [];

    /// <summary>The work done so far, in interpreter moves. A move with many tokens or events counts as several.</summary>
    public int Played { get; private set; }

    /// <summary>True once a token has found no outgoing flow to take. Another rule reports that fault.</summary>
    public bool MetDeadEnd { get; private set; }

    public IEnumerable<(Turn Turn, Transition Transition)> OfStart() => Play(new Turn(0, null, null, []), new RunState());

    public IEnumerable<(Turn Turn, Transition Transition)> Of(Situation situation, Token token) =>
        Possible(situation, token).SelectMany(turn => Play(turn, situation.State));

    /// <summary>How often the timer can fire on one token; null for no limit. A policy approval's timers restart with each stage.</summary>
    public int? MostFirings(BoundaryTimer timer) =>
        (process.Find(timer.AttachedTo) is TaskNode { Activity: ActivityNames.PolicyApproval } ? ResourcePolicy.MostStages + 1 : 1)
        * (timer.Timer.Kind != TimerKind.Cycle ? 1
            : Repeats().Match(timer.Timer.Expression) is { Success: true } match ? int.Parse(match.Groups[1].ValueSpan, provider: null)
            : null);

    [GeneratedRegex(@"^\s*R([0-9]{1,6})/", RegexOptions.IgnoreCase)]
    private static partial Regex Repeats();

    private IEnumerable<Turn> Possible(Situation situation, Token token)
    {
        var node = process[token.At];
        if (node is ParallelGateway)
        {
            yield break;
        }

        foreach (var outcome in OutcomesOf(node))
        {
            yield return new Turn(token.Id, outcome, null, []);
        }

        foreach (var boundary in process.BoundariesOf(node.Id))
        {
            // A non-interrupting timer is fired only if its branch can affect a rule, which a plain reminder cannot, and it has firings
            // left.
            if (boundary is not BoundaryTimer { Interrupting: false } timer
                || (!terrain.IsTail(timer.Id) && !(situation.Fired.Count(each => each == (token.Id, timer.Id)) >= MostFirings(timer))))
            {
                yield return new Turn(token.Id, null, boundary.Id, []);
            }
        }
    }

    private IReadOnlyList<string?> OutcomesOf(Node node) => _outcomes.TryGetValue(node.Id, out var known)
        ? known
        : _outcomes[node.Id] = node is TaskNode task
            && vocabulary.DeclarationOf(task)?.OutcomesOf(task) is { Count: > 0 } declared ? [.. declared] : [null];

    /// <summary>Plays the turn once for each combination of results of the conditions that the assumptions leave open.</summary>
    private IEnumerable<(Turn, Transition)> Play(Turn first, RunState state)
    {
        var open = new Stack<Turn>([first]);
        while (open.TryPop(out var turn))
        {
            var (asked, results) = (0, turn.Conditions);
            var interpreter = new Interpreter(process, flow =>
            {
                if (asked == results.Count)
                {
                    var known = assumptions.Decide(flow);
                    if (known is null)
                    {
                        open.Push(turn with { Conditions = [.. results, true] });
                    }

                    results = [.. results, known ?? false];
                }

                return results[asked++];
            });
            Transition? transition = null;
            try
            {
                Played += 1 + (state.Tokens.Count / 16);
                transition = turn.PlayOn(interpreter, state);
            }
            catch (StuckTokenException stuck)
            {
                // An exception is slow, so it counts as many moves. An overrun uses up the whole limit, because no other rule reports it.
                Played += stuck.Overran ? Explorer.MostMoves : 100;
                MetDeadEnd = true;
            }

            Played += (transition?.Events.Count / 20 ?? 0) + asked;

            if (Played > Explorer.MostMoves)
            {
                yield break;
            }

            if (transition is not null)
            {
                yield return (asked == 0 ? turn : turn with { Conditions = results }, transition);
            }
        }
    }
}

using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Checking.Paths;

/// <summary>The rules that depend on the order in which things happen. Each is asked of every situation that a run can come to.</summary>
internal sealed class PathRules(ProcessModel process, Vocabulary vocabulary)
{
    private readonly Terrain _terrain = new(process, vocabulary);
    private readonly Dictionary<(string Rule, string Element), Finding> _findings = [];

    /// <param name="from">Null: for every run from the start event.</param>
    public IEnumerable<Finding> Check(Situation? from)
    {
        var explorer = new Explorer(process, vocabulary, _terrain);
        var origin = from?.State ?? new RunState();
        foreach (var (situation, trail) in explorer.Explore(from))
        {
            foreach (var (rule, element, message) in Broken(situation))
            {
                if (!_findings.ContainsKey((rule, element)))
                {
                    _findings[(rule, element)] = Describe(rule, process[element], message(), origin, trail.Turns());
                }
            }
        }

        if (explorer.GaveUp)
        {
            return _findings.Values.Append(new Finding(
                RuleNames.TooComplex,
                process.Key,
                $"The diagram can run in more ways than can be checked: the limits are {Explorer.MostSituations:N0} states, {Explorer.MostMoves:N0} "
                + $"moves and {Explorer.MostTokens} branches at once, {Explorer.MostTokensAtOnePlace} of them at one step. "
                + "Use fewer parallel steps, and start no branch in a loop or from a repeating timer."));
        }

        if (new TailGrowth(process, _terrain).FindExcess() is { } fork)
        {
            var message = $"From {Title(fork.Id)} on, one branch can become more than {Explorer.MostTokens}. "
                + "A step starts a branch for each flow that leaves it: join them again, or choose one with an exclusive gateway.";
            return _findings.Values.Append(new Finding(RuleNames.TooComplex, fork.Id, message) { Line = fork.Line });
        }

        // Behind a dead end, everything would be reported for that one fault.
        return from is null && !explorer.MetDeadEnd ? _findings.Values.Concat(Unreached(explorer)) : _findings.Values;
    }

    private IEnumerable<(string Rule, string Element, Func<string> Message)> Broken(Situation situation)
    {
        var state = situation.State;
        foreach (var token in state.Tokens)
        {
            var grants = _terrain.Granting.Contains(token.At);
            if ((grants || _terrain.Approving.Contains(token.At)) && !situation.Verified && Triggers.TakesAddress(process.Start.Trigger))
            {
                yield return (RuleNames.UnverifiedRequester, token.At, () => $"{Title(token.At)} can start before the requester has confirmed their address.");
            }

            if (!grants)
            {
                continue;
            }

            if (AnsweredSo(state, Outcomes.Approved) is null)
            {
                yield return (RuleNames.GrantWithoutApproval, token.At, () => $"{Title(token.At)} can start although nobody has approved.");
            }

            if (AnsweredSo(state, Outcomes.Rejected) is { } rejected)
            {
                yield return (RuleNames.GrantAfterRejection, token.At, () => $"{Title(token.At)} can start although {Title(rejected)} was rejected.");
            }

            if (situation.TimedOut is { } late)
            {
                yield return (RuleNames.GrantAfterTimeout, token.At, () => $"{Title(token.At)} can start after {Title(late)} ran out of time, with no approval since.");
            }
        }

        if (!situation.WillTerminate && state.Tokens.TrueForAll(token => process[token.At] is ParallelGateway)
            && (situation.StuckAt ?? state.Tokens.FirstOrDefault()?.At) is { } join)
        {
            yield return (RuleNames.Deadlock, join, () => $"A run can stop for good at {Title(join)}, which waits for a branch that never comes.");
        }
    }

    private string? AnsweredSo(RunState state, string outcome) =>
        state.Answers.FirstOrDefault(answer => answer.Value == outcome && _terrain.Approving.Contains(answer.Key)).Key;

    private IEnumerable<Finding> Unreached(Explorer explorer)
    {
        var connected = Graph.Search([process.Start.Id], process.Next);
        return process.Nodes.Where(node => connected.ContainsKey(node.Id) && !explorer.HasReached(node.Id))
            .Select(node => new Finding(RuleNames.Unreachable, node.Id, $"Arrows lead to {Title(node.Id)}, but no run can get there.") { Line = node.Line });
    }

    /// <summary>Plays the example on the interpreter, with none of its tokens set aside, to get the path.</summary>
    private Finding Describe(string rule, Node node, string message, RunState state, List<Turn> turns)
    {
        List<string> path = state.Tokens.IsEmpty ? [process.Start.Id] : [.. state.Tokens.Select(token => token.At)];
        var flows = new List<string>();
        foreach (var turn in turns)
        {
            var transition = turn.PlayOn(process, state);
            state = transition.State;
            flows.AddRange(transition.Events.OfType<FlowTaken>().Select(taken => taken.Flow.Id));
            path.AddRange(transition.Events.Select(each => (each as FlowTaken)?.Flow.Target ?? (each as BoundaryFired)?.Boundary.Id).OfType<string>());
        }

        // With parallel branches, another may have moved last.
        if (path[^1] != node.Id)
        {
            path.RemoveAt(path.LastIndexOf(node.Id));
            path.Add(node.Id);
        }

        return new Finding(rule, node.Id, message) { Line = node.Line, Path = path, Flows = flows, Turns = turns };
    }

    private string Title(string id) => $"'{process[id].Name ?? id}'";
}

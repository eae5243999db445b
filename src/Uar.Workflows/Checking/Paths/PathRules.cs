using System.Collections;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Checking.Paths;

/// <summary>The rules that depend on the order of events. Each is checked in every situation that a run can reach.</summary>
internal sealed class PathRules(ProcessModel process, Vocabulary vocabulary)
{
    private const int MostStagesTested = 8;
    private const int MostMovesInAll = 4 * Explorer.MostMoves;

    private readonly DiagramGraph _terrain = new(process, vocabulary);
    private readonly Dictionary<(string Rule, string Element, string Subject), Finding> _findings = [];

    /// <param name="from">The situation to start from; null checks every run from the start event.</param>
    public IEnumerable<Finding> Check(Situation? from)
    {
        if (process.StagesTested.Count > MostStagesTested)
        {
            return [new Finding(
                RuleNames.TooComplex, process.Key, $"The conditions test more than {MostStagesTested} stages. Use a policy approval.")];
        }

        var (reached, played, metDeadEnd) = (new BitArray(_terrain.Size), 0, false);
        foreach (var search in new Requirements(process, _terrain, vocabulary.Resources).Searches())
        {
            var explorer = new Explorer(process, vocabulary, _terrain, search, reached);
            Explore(explorer, search, from);
            (played, metDeadEnd) = (played + explorer.Played, metDeadEnd || explorer.MetDeadEnd);
            if (explorer.GaveUp || played > MostMovesInAll)
            {
                return _findings.Values.Append(new Finding(
                    RuleNames.TooComplex,
                    process.Key,
                    $"The diagram can run in more ways than can be checked: the limits are {Explorer.MostSituations:N0} states, {Explorer.MostMoves:N0} "
                    + $"moves and {Explorer.MostTokens} branches at once, {Explorer.MostTokensAtOnePlace} of them at one step. "
                    + "Use fewer parallel steps, and start no branch in a loop or from a repeating timer."));
            }
        }

        if (new TailGrowth(process, _terrain).FindExcess() is { } fork)
        {
            var message = $"From {Title(fork.Id)} on, one branch can become more than {Explorer.MostTokens}. "
                + "A step starts a branch for each flow that leaves it: join them again, or choose one with an exclusive gateway.";
            return _findings.Values.Append(new Finding(RuleNames.TooComplex, fork.Id, message) { Line = fork.Line });
        }

        // After a dead end, unreachable elements are not reported: they would all be symptoms of that one fault.
        return from is null && !metDeadEnd ? _findings.Values.Concat(Unreached(reached)) : _findings.Values;
    }

    private void Explore(Explorer explorer, Search search, Situation? from)
    {
        foreach (var (situation, trail) in explorer.Explore(from))
        {
            foreach (var (rule, element, message) in Broken(situation, search.NeedsApproval))
            {
                Note(rule, element, "", message, trail);
            }

            foreach (var demand in search.Requirements)
            {
                foreach (var token in situation.State.Tokens.Where(token => demand.Steps.Contains(token.At)
                    && !IsMet(demand, situation.State)))
                {
                    Note(demand.Rule, token.At, demand.Subject, () => $"{Title(token.At)} {demand.Fault}", trail);
                }
            }
        }

        void Note(string rule, string element, string subject, Func<string> message, Trail trail)
        {
            if (!_findings.ContainsKey((rule, element, subject)))
            {
                _findings[(rule, element, subject)] = Describe(
                    rule, process[element], message(), from?.State ?? new RunState(), trail.Turns());
            }
        }
    }

    /// <summary>
    /// A run with no approval at all is reported by another rule, so it does not also count as having the wrong approvers.
    /// </summary>
    private bool IsMet(Requirement demand, RunState state) =>
        demand.MetBy.Any(task => state.Answers.GetValueOrDefault(task) == Outcomes.Approved)
        || (demand.Rule == RuleNames.WrongApprovers && AnsweredSo(state, Outcomes.Approved) is null);

    private IEnumerable<(string Rule, string Element, Func<string> Message)> Broken(Situation situation, bool needsApproval)
    {
        var state = situation.State;
        foreach (var promise in situation.Promised)
        {
            yield return (RuleNames.ApprovedWithoutGrant, promise, () =>
                $"{Title(promise)} tells the requester that they are approved, but a run can come to it without having granted access.");
        }

        foreach (var token in state.Tokens)
        {
            var grants = _terrain.Granting.Contains(token.At);
            if ((grants || _terrain.Approving.Contains(token.At)) && !situation.Verified && Triggers.TakesAddress(process.Start.Trigger))
            {
                yield return (RuleNames.UnverifiedRequester, token.At, () =>
                    $"{Title(token.At)} can start before the requester has confirmed their address.");
            }

            if (!grants)
            {
                continue;
            }

            if (needsApproval && AnsweredSo(state, Outcomes.Approved) is null)
            {
                yield return (RuleNames.GrantWithoutApproval, token.At, () => $"{Title(token.At)} can start although nobody has approved.");
            }

            if (AnsweredSo(state, Outcomes.Rejected) is { } rejected)
            {
                yield return (RuleNames.GrantAfterRejection, token.At, () =>
                    $"{Title(token.At)} can start although {Title(rejected)} was rejected.");
            }

            if (situation.TimedOut is { } late)
            {
                yield return (RuleNames.GrantAfterTimeout, token.At, () =>
                    $"{Title(token.At)} can start after {Title(late)} ran out of time, with no approval since.");
            }
        }

        if (!situation.WillTerminate && state.Tokens.TrueForAll(token => process[token.At] is ParallelGateway)
            && (situation.StuckAt ?? state.Tokens.FirstOrDefault()?.At) is { } join)
        {
            yield return (RuleNames.Deadlock, join, () =>
                $"A run can stop for good at {Title(join)}, which waits for a branch that never comes.");
        }
    }

    private string? AnsweredSo(RunState state, string outcome) =>
        state.Answers.FirstOrDefault(answer => answer.Value == outcome && _terrain.Approving.Contains(answer.Key)).Key;

    private IEnumerable<Finding> Unreached(BitArray reached)
    {
        var connected = Graph.Search([process.Start.Id], process.Next);
        return process.Nodes.Where(node => connected.ContainsKey(node.Id) && !reached[_terrain.NumberOf(node.Id)])
            .Select(node => new Finding(RuleNames.Unreachable, node.Id, $"Arrows lead to {Title(node.Id)}, but no run can get there.")
            {
                Line = node.Line,
            });
    }

    /// <summary>Builds the finding, with the path that results from replaying the turns on the full, unreduced state.</summary>
    private Finding Describe(string rule, Node node, string message, RunState state, List<Turn> turns)
    {
        List<string> path = state.Tokens.IsEmpty ? [process.Start.Id] : [.. state.Tokens.Select(token => token.At)];
        var flows = new List<string>();
        foreach (var turn in turns)
        {
            var transition = turn.PlayOn(process, state);
            state = transition.State;
            flows.AddRange(transition.Events.OfType<FlowTaken>().Select(taken => taken.Flow.Id));
            path.AddRange(transition.Events.Select(each => (each as FlowTaken)?.Flow.Target ?? (each as BoundaryFired)?.Boundary.Id)
                .OfType<string>());
        }

        // The path must end at the finding's element, even if a parallel branch moved last.
        if (path[^1] != node.Id)
        {
            path.RemoveAt(path.LastIndexOf(node.Id));
            path.Add(node.Id);
        }

        return new Finding(rule, node.Id, message) { Line = node.Line, Path = path, Flows = flows, Turns = turns };
    }

    private string Title(string id) => $"'{process[id].Name ?? id}'";
}

using System.Collections;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Checking.Paths;

/// <summary>The shortest sequence of turns that leads to a situation, as a linked list from the last turn back.</summary>
internal sealed record Trail(Trail? Before, Turn? Turn)
{
    public List<Turn> Turns()
    {
        var turns = new List<Turn>();
        for (var trail = this; trail?.Turn is not null; trail = trail.Before)
        {
            turns.Add(trail.Turn);
        }

        turns.Reverse();
        return turns;
    }
}

/// <summary>A breadth-first search of every state that a diagram can reach. It uses the same interpreter as real runs.</summary>
internal sealed class Explorer
{
    public const int MostSituations = 50_000;
    public const int MostMoves = 200_000;
    public const int MostTokens = 64;
    public const int MostTokensAtOnePlace = 8;

    private readonly ProcessModel _process;
    private readonly DiagramGraph _terrain;
    private readonly Turns _turns;
    private readonly Reducer _reducer;
    private readonly BitArray _reached;
    private readonly HashSet<string> _seen = [];
    private readonly Queue<(Situation Situation, Trail Trail)> _open = new();

    /// <param name="reached">Receives one bit for each element that a run can reach.</param>
    public Explorer(ProcessModel process, Vocabulary vocabulary, DiagramGraph terrain, Search search, BitArray reached)
    {
        (_process, _terrain, _reached) = (process, terrain, reached);
        _turns = new Turns(process, vocabulary, terrain, search.Assumptions);
        _reducer = new Reducer(process, terrain, search.Requirements, _reached);
    }

    /// <summary>True when a limit was passed, so that some runs were not looked at.</summary>
    public bool GaveUp
    {
        get => field || _seen.Count > MostSituations || _turns.Played > MostMoves;
        private set;
    }

    public bool MetDeadEnd => _turns.MetDeadEnd;

    public int Played => _turns.Played;

    /// <param name="from">The situation to start from; null for the start event.</param>
    public IEnumerable<(Situation Situation, Trail Trail)> Explore(Situation? from)
    {
        var root = new Trail(null, null);
        if (from is null)
        {
            _reached[_terrain.NumberOf(_process.Start.Id)] = true;
            Follow(new Situation(new RunState()), root, _turns.OfStart());
        }
        else
        {
            Add(from, root);
        }

        while (_open.TryDequeue(out var current))
        {
            yield return current;
            if (GaveUp)
            {
                break;
            }

            Follow(current.Situation, current.Trail, NextTurns(current.Situation));
        }
    }

    /// <summary>Partial-order reduction: a step whose order among the others cannot affect any rule is taken first, and alone.</summary>
    private IEnumerable<(Turn, Transition)> NextTurns(Situation situation)
    {
        var tokens = situation.State.Tokens;
        foreach (var token in tokens.Count > 1 ? tokens : [])
        {
            if (_process[token.At] is ServiceTask or TimerWait && !Matters(token.At) && !_terrain.Granting.Contains(token.At)
                && !IsInLoop(token.At) && _turns.Of(situation, token).ToList() is { Count: > 0 } turns && !turns.Exists(IsNoticeable))
            {
                return turns;
            }
        }

        return tokens.SelectMany(token => _turns.Of(situation, token));
    }

    private bool Matters(string nodeId) => _terrain.Approving.Contains(nodeId) || _terrain.Verifying.Contains(nodeId);

    // A step in a loop is never taken first and alone: that could put off the other tokens' steps for ever.
    private bool IsInLoop(string nodeId) =>
        _process.Next(nodeId).Any(next => _process.Find(next) is not null && _terrain.ReachFrom(next)[_terrain.NumberOf(nodeId)]);

    private bool IsNoticeable((Turn Turn, Transition Transition) move) =>
        move.Transition.Events.Any(
            each => each is EndReached { End.Terminates: true } || (each is TokenArrived arrived && Matters(arrived.Node.Id)));

    private void Follow(Situation situation, Trail trail, IEnumerable<(Turn Turn, Transition Transition)> moves)
    {
        foreach (var (turn, transition) in moves)
        {
            var next = situation with { State = transition.State, Promised = [] };
            foreach (var happened in transition.Events)
            {
                next = Note(next, turn, happened);
            }

            Add(
                next.Fired.IsEmpty ? next : next with { Fired = next.Fired.RemoveAll(each => transition.State.Find(each.TokenId) is null) },
                new Trail(trail, turn));
        }
    }

    private Situation Note(Situation situation, Turn turn, RunEvent happened)
    {
        switch (happened)
        {
            case FlowTaken taken when _process.Find(taken.Flow.Target) is not null:
                _reached[_terrain.NumberOf(taken.Flow.Target)] = true;
                return !situation.Granted && _terrain.Promising.Contains(taken.Flow.Target)
                    ? situation with { Promised = situation.Promised.Add(taken.Flow.Target) }
                    : situation;
            case TokenLeft { Node: TaskNode { Activity: ActivityNames.Grant } }:
                return situation with { Granted = true };
            case TokenLeft left when _terrain.Verifying.Contains(left.Node.Id):
                return situation with { Verified = true };
            case TokenLeft { Outcome: Outcomes.Approved } left when _terrain.Approving.Contains(left.Node.Id):
                return situation with { TimedOut = null };
            case TokenRemoved { By: BoundaryTimer } removed when _terrain.Approving.Contains(removed.Node.Id):
                return situation with { TimedOut = removed.Node.Id };
            case BoundaryFired { Boundary: BoundaryTimer { Interrupting: false } timer } when _turns.MostFirings(timer) is not null:
                return situation with { Fired = situation.Fired.Add((turn.TokenId, timer.Id)) };
            case EndReached { End.Terminates: true }:
                return situation with { StuckAt = null };
            default:
                return situation;
        }
    }

    private void Add(Situation situation, Trail trail)
    {
        var (reduced, key) = _reducer.Reduce(situation);
        var tokens = reduced.State.Tokens;
        if (tokens.Count > MostTokens
            || (tokens.Count > MostTokensAtOnePlace && tokens.CountBy(token => token.Via).Any(place => place.Value > MostTokensAtOnePlace)))
        {
            GaveUp = true;
        }
        else if (_seen.Add(key))
        {
            // Every boundary event of a waiting token is reachable. A reminder's branch is never explored, so all of it is marked here.
            foreach (var boundary in reduced.State.Tokens.SelectMany(token => _process.BoundariesOf(token.At)))
            {
                if (!_reached[_terrain.NumberOf(boundary.Id)]
                    && boundary is BoundaryTimer { Interrupting: false } && _terrain.IsTail(boundary.Id))
                {
                    _reached.Or(_terrain.ReachFrom(boundary.Id));
                }

                _reached[_terrain.NumberOf(boundary.Id)] = true;
            }

            _open.Enqueue((reduced, trail));
        }
    }
}

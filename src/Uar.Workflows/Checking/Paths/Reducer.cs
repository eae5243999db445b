using System.Collections;
using System.Text;
using Uar.Workflows.Model;
using Uar.Workflows.Semantics;

namespace Uar.Workflows.Checking.Paths;

/// <summary>
/// Keeps the number of situations small without losing a finding. It sets aside tokens that can no longer matter, and gives one key
/// to situations whose futures are alike. Ten parallel approvals then have thousands of situations instead of millions.
/// </summary>
internal sealed class Reducer(ProcessModel process, DiagramGraph terrain, IReadOnlyList<Requirement> requirements, BitArray reached)
{
    private readonly List<IReadOnlySet<string>> _counting = [.. requirements.Select(each => each.MetBy).DistinctBy(Requirements.Listed)];
    private readonly List<string> _settledApprovals = [];
    private readonly BitArray _ahead = new(terrain.Size);
    private readonly StringBuilder _key = new();
    private readonly List<long> _places = [];

    public (Situation Situation, string Key) Reduce(Situation situation)
    {
        situation = WithoutHopelessJoins(WithoutTails(situation));
        return (situation, KeyOf(situation));
    }

    /// <summary>Drops tokens that can do nothing but end the run. The worst case for the other tokens is that this happens last.</summary>
    private Situation WithoutTails(Situation situation)
    {
        foreach (var token in situation.State.Tokens)
        {
            if (terrain.IsTail(token.At))
            {
                reached.Or(terrain.ReachFrom(token.At));
                situation = Without(situation, token) with
                {
                    WillTerminate = situation.WillTerminate || terrain.SurelyTerminates(token.At),
                };
            }
        }

        return situation;
    }

    private Situation WithoutHopelessJoins(Situation situation)
    {
        while (true)
        {
            var tokens = situation.State.Tokens;
            _ahead.SetAll(false);
            foreach (var token in tokens)
            {
                _ahead.Or(terrain.ReachFrom(token.At));
                _ahead[terrain.NumberOf(token.Via)] |= process[token.At] is ParallelGateway;
            }

            if (tokens.Find(token => process[token.At] is ParallelGateway && !CanComplete(token.At)) is not { At: var join })
            {
                return situation;
            }

            situation = situation with
            {
                State = situation.State with { Tokens = tokens.RemoveAll(token => token.At == join) },
                StuckAt = situation.StuckAt ?? join,
            };
        }
    }

    private bool CanComplete(string join) => process.Incoming(join).All(flow => _ahead[terrain.NumberOf(flow.Id)]);

    private static Situation Without(Situation situation, Token token) =>
        situation with { State = situation.State with { Tokens = situation.State.Tokens.Remove(token) } };

    /// <summary>Expects <see cref="_ahead"/> to hold the elements and flows that this situation's tokens can still reach.</summary>
    private string KeyOf(Situation situation)
    {
        _key.Clear();
        _places.Clear();
        foreach (var token in situation.State.Tokens)
        {
            // Only at a join does it matter which way a token came.
            _places.Add(terrain.NumberOf(process[token.At] is ParallelGateway ? token.Via : token.At));
        }

        _places.Sort();
        _places.ForEach(place => _key.Append((char)place));
        _key.Append(char.MaxValue);
        if (!situation.Fired.IsEmpty)
        {
            var perToken = situation.Fired.GroupBy(each => each.TokenId, each => (char)terrain.NumberOf(each.Timer));
            _key.AppendJoin(char.MaxValue, perToken.Select(timers => string.Concat(timers.Order())).Order(StringComparer.Ordinal));
        }

        _key.Append(char.MaxValue);

        // For approvals that no token can reach again, the key holds only whether any was rejected or approved, and which requirements are
        // met.
        var rejected = false;
        _settledApprovals.Clear();
        foreach (var (task, answer) in situation.State.Answers)
        {
            if (answer is not (Outcomes.Approved or Outcomes.Rejected) || !terrain.Approving.Contains(task))
            {
                continue;
            }

            if (_ahead[terrain.NumberOf(task)])
            {
                _key.Append((char)terrain.NumberOf(task)).Append(answer[0]);
            }
            else if (answer == Outcomes.Approved)
            {
                _settledApprovals.Add(task);
            }
            else
            {
                rejected = true;
            }
        }

        foreach (var approvals in _counting)
        {
            _key.Append(_settledApprovals.Exists(approvals.Contains) ? '1' : '0');
        }

        ReadOnlySpan<bool> flags =
        [
        _settledApprovals.Count > 0, rejected, situation.Verified, situation.TimedOut is not null, situation.WillTerminate,
            situation.Granted && terrain.Promising.Count > 0,
            ];
        foreach (var flag in flags)
        {
            _key.Append(flag ? '1' : '0');
        }

        situation.Promised.ForEach(promise => _key.Append(promise).Append(char.MaxValue));
        return _key.Append(situation.WillTerminate ? null : situation.StuckAt).ToString();
    }
}

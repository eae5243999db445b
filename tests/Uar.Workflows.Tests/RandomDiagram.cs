using Uar.Workflows.Expressions;
using static Uar.Workflows.Tests.Diagram;

namespace Uar.Workflows.Tests;

/// <summary>Draws a sound diagram from nested blocks, and then sometimes moves an arrow or two, as a slip of the mouse would.</summary>
internal sealed class RandomDiagram
{
    private readonly Random _random;
    private readonly List<string> _nodes = [];
    private readonly List<string> _targets = [];
    private readonly List<(string From, string To, string? Outcome, bool Conditional)> _flows = [];
    private readonly string[] _stages;
    private int _ids;

    private RandomDiagram(int seed, string[] stages) => (_random, _stages) = (new Random(seed), stages);

    /// <param name="stages">Those that its approvals may fill, and its conditions may test.</param>
    public static string Xml(int seed, params string[] stages) => new RandomDiagram(seed, stages).Draw();

    private string Draw()
    {
        var isPublic = _random.Next(4) == 0;
        var first = Block(
            Block(Block(Add(id => End(id, "approved")), 0, kind: 1), depth: 2), depth: 1, kind: _random.Next(3) > 0 ? 0 : null);
        if (isPublic)
        {
            first = Step(id => Service(id, "turnstile.verify"), WithDeadline(Step(id => User(id, "email.verify"), first)));
        }

        _flows.Add(("start", first, null, false));
        for (var slips = _random.Next(-2, 3); slips > 0; slips--)
        {
            var index = _random.Next(_flows.Count);
            _flows[index] = _flows[index] with { To = _targets[_random.Next(_targets.Count)] };
        }

        var fields = "<uar:field name='days' type='number' required='true'/><uar:field name='email' type='email' required='true'/>";
        var flows = _flows.Select((flow, index) => Flow(flow.From, flow.To, flow.Outcome, flow.Conditional ? Condition(index) : null)
            .Replace($"id='{flow.From}-{flow.To}", $"id='f{index}", StringComparison.Ordinal));
        return Diagram.Xml([Start(fields, isPublic ? "public-form" : "form"), .. _nodes, .. flows]);
    }

    /// <returns>The id at which the block is entered. It leads on to <paramref name="next"/>.</returns>
    private string Block(string next, int depth, int? kind = null)
    {
        switch (kind ?? (_stages.Length > 0 && _random.Next(3) == 0 ? (depth > 0 ? 6 : 0) : _random.Next(depth > 0 ? 8 : 4)))
        {
            case 0 when _stages.Length > 0 && _random.Next(6) == 0:
                var automatic = Add(id => Service(id, "approval.auto"));
                _flows.AddRange([(automatic, next, "approved", false), (automatic, Block(next, 0, kind: 0), "manual", false)]);
                return automatic;
            case 0:
                var approval = WithDeadline(Add(AnyApproval));
                _flows.Add((approval, next, "approved", false));
                _flows.Add((approval, Ending(), "rejected", false));
                _flows.Add((approval, _random.Next(2) == 0 ? approval : Ending(), "again", false));
                if (_random.Next(2) == 0)
                {
                    var branch = _random.Next(4) == 0 ? Block(Add(id => End(id)), 0) : Step(id => Service(id), Add(id => End(id)));
                    _flows.Add((Add(id => Timer(id, approval, interrupting: false), isTarget: false), branch, null, false));
                }

                return approval;
            case 1:
                return Step(id => Service(id, "access.grant"), next);
            case 2:
                var service = Step(id => Service(id), next);
                if (_random.Next(3) == 0)
                {
                    _flows.Add((Add(id => Error(id, service), isTarget: false), Ending(), null, false));
                }

                return service;
            case 3:
                return Step(id => Wait(id), next);
            case 4 or 5:
                var (join, split) = (Step(Parallel, next), Add(Parallel));
                var branches = new[] { Block(join, depth - 1), Block(join, depth - 1) };
                _flows.AddRange(branches.Select(branch => (split, branch, (string?)null, false)));
                return split;
            case 6:
                var (merge, choice) = (Step(id => Choice(id), next), Add(id => Choice(id)));
                var (when, otherwise) = (Block(merge, depth - 1), Block(merge, depth - 1));
                _nodes[_nodes.IndexOf(Choice(choice))] = Choice(choice, $"f{_flows.Count + 1}");
                _flows.AddRange([(choice, when, null, true), (choice, otherwise, null, false)]);
                return choice;
            default:
                return Block(Block(next, depth - 1), depth - 1);
        }
    }

    private string AnyApproval(string id) => (_stages.Length == 0 ? 0 : _random.Next(6)) switch
    {
        0 => Approval(id, "outcomes=again"),
        1 => User(id, "approval.policy", "outcomes=again"),
        _ => User(id, "approval", $"approvers=stage:{AnyStage()}", "outcomes=again"),
    };

    private string Condition(int flow) => (_stages.Length == 0 ? 0 : _random.Next(6)) switch
    {
        0 => $"form.days > {flow}",
        1 => $"needs.{AnyStage()} == false",
        2 => $"needs.{AnyStage()} or needs.{AnyStage()}",
        _ => $"needs.{AnyStage()}",
    };

    private string AnyStage() => _stages[_random.Next(_stages.Length)];

    private string WithDeadline(string task)
    {
        var ending = Ending();
        _flows.Add((Add(id => Timer(id, task), isTarget: false), ending, null, false));
        return task;
    }

    private string Ending()
    {
        var terminates = _random.Next(6) > 0;
        var end = Add(id => End(id, "rejected", terminates));
        return _random.Next(3) == 0 ? Step(id => Service(id), end) : end;
    }

    private string Step(Func<string, string> element, string next)
    {
        var id = Add(element);
        _flows.Add((id, next, null, false));
        return id;
    }

    private string Add(Func<string, string> element, bool isTarget = true)
    {
        var id = $"n{++_ids}";
        _nodes.Add(element(id));
        _targets.AddRange(isTarget ? [id] : []);
        return id;
    }
}

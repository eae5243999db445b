using Uar.Workflows.Checking.Paths;
using Uar.Workflows.Checking.Rules;
using Uar.Workflows.Model;

namespace Uar.Workflows.Checking;

public static class Checker
{
    private static readonly Rule[] All =
    [
        new UnsupportedElements(),
        new UnknownActivities(),
        new BadInputs(),
        new MissingPeople(),
        new BadFields(),
        new BadSettings(),
        new BadExpressions(),
        new UnknownStages(),
        new SkippedApprovals(),
        new UnscreenedForms(),
        new WaitsWithoutDeadline(),
        new UnhandledOutcomes(),
        new EndlessLoops(),
        new UnreachableElements(),
    ];

    /// <returns>Every finding, in file order. A workflow may be published when there is none.</returns>
    public static IReadOnlyList<Finding> Check(ProcessModel process, Vocabulary vocabulary) =>
        [.. All.SelectMany(rule => rule.Check(process, vocabulary))
            .Concat(CheckPaths(process, vocabulary)).OrderBy(finding => finding.Line)];

    /// <summary>The findings about paths for a run that is already under way, such as one that is to move to this version.</summary>
    public static IReadOnlyList<Finding> CheckFrom(Situation situation, ProcessModel process, Vocabulary vocabulary) =>
        [.. new PathRules(process, vocabulary).Check(situation)];

    // Paths are checked only if the diagram can run: it has one start event and no loop of gateways alone. Other rules report those faults.
    private static IEnumerable<Finding> CheckPaths(ProcessModel process, Vocabulary vocabulary) =>
        process.Nodes.OfType<StartEvent>().Count() == 1 && !HasLoopOfGateways(process)
            ? new PathRules(process, vocabulary).Check(from: null)
            : [];

    private static bool HasLoopOfGateways(ProcessModel process)
    {
        IEnumerable<string> NextGateways(string id) =>
            process.Next(id).Where(next => process.Find(next) is ExclusiveGateway or ParallelGateway);
        return process.Nodes.Any(node => Graph.Search(NextGateways(node.Id), NextGateways).ContainsKey(node.Id));
    }
}

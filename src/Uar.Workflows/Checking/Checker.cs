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
        new BadFields(),
        new BadSettings(),
        new BadExpressions(),
        new UnscreenedForms(),
        new WaitsWithoutDeadline(),
        new UnhandledOutcomes(),
        new EndlessLoops(),
        new UnreachableElements(),
    ];

    /// <returns>Every finding, in file order. A workflow may be published when there is none.</returns>
    public static IReadOnlyList<Finding> Check(ProcessModel process, Vocabulary vocabulary) =>
        [.. All.SelectMany(rule => rule.Check(process, vocabulary)).OrderBy(finding => finding.Line)];
}

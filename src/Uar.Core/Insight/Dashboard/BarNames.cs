using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;

namespace Uar.Core.Insight.Dashboard;

[Scoped]
public sealed class BarNames(UarDb db, DefinitionStore definitions)
{
    private Dictionary<string, string>? _resources;
    private Dictionary<string, string>? _workflows;

    /// <param name="what">The <see cref="ChartRow.What"/> of any row in the bar. It is the label of a stage's bar.</param>
    /// <returns>The bar's label, and for a stage the name of its workflow.</returns>
    internal async Task<(string Label, string? Workflow)> OfAsync(Chart chart, string bar, string what, CancellationToken ct)
    {
        switch (chart.BarKind)
        {
            case BarKind.Stage:
                _workflows ??= (await definitions.AllLatestAsync(ct))
                    .ToDictionary(latest => latest.Process.Key, latest => latest.Process.Name);
                var key = bar.Split('/')[0];
                return (what, _workflows.GetValueOrDefault(key, key));
            case BarKind.Resource:
                return (await OfResourceAsync(bar, ct), null);
            default:
                return (chart.FixedBars.Single(each => each.Key == bar).Label, null);
        }
    }

    internal async Task<string> OfResourceAsync(string key, CancellationToken ct) =>
        (_resources ??= await db.ResourceNamesAsync(ct))
            .GetValueOrDefault(key, key);
}

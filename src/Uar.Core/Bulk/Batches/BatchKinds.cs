using Microsoft.Extensions.DependencyInjection;

namespace Uar.Core.Bulk.Batches;

/// <summary>Finds the steps for a kind of batch or row.</summary>
[Scoped]
public sealed class BatchKinds(IServiceProvider services)
{
    // Resolved on first use, because the steps depend on services that depend on this class.
    private List<IRowSteps> OfRows => field ??= [.. services.GetServices<IRowSteps>()];

    internal IRowSteps Of(BatchRow row) => OfRows.Single(steps => steps.Handles(row));

    internal BatchSteps Of(Batch batch) => services.GetServices<BatchSteps>().FirstOrDefault(steps => steps.Handles(batch)) ?? new();
}

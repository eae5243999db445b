using Uar.Core.Platform.Jobs;

namespace Uar.Core.Bulk.Lifecycle;

internal sealed class DueActions(ActionStates states) : IDueWork
{
    public async Task<bool> RunAsync(CancellationToken ct) =>
        (await states.StartReadyAsync(ActionStates.MostAtOnce, ct)).Count == ActionStates.MostAtOnce;
}

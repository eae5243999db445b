using Uar.Core.Sweeping;

namespace Uar.Core.Lifecycle;

internal sealed class DueActions(LifecycleQueue queue) : IDueWork
{
    public async Task<bool> RunAsync(CancellationToken ct) =>
        (await queue.StartReadyAsync(LifecycleQueue.MostAtOnce, ct)).Count == LifecycleQueue.MostAtOnce;
}

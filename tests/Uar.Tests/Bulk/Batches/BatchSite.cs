using Uar.Tests.Support;

namespace Uar.Tests.Bulk.Batches;

/// <summary>One demo site whose directory a test can hold up, or make refuse.</summary>
public sealed class BatchSite : IAsyncLifetime
{
    public Campus Campus { get; private set; } = null!;

    public WatchedDirectory Watched { get; } = new();

    public async ValueTask InitializeAsync() => Campus = await Campus.StartAsync(new SiteSetup { Services = Watched.AddTo });

    public ValueTask DisposeAsync() => Campus.DisposeAsync();
}

using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Bulk.Users;

/// <summary>A campus whose directory lets a test step in before a call.</summary>
public sealed class DirectorySite : IAsyncLifetime
{
    public Campus Campus { get; private set; } = null!;

    public WatchedDirectory Watched { get; } = new();

    public async ValueTask InitializeAsync() => Campus = await Campus.StartAsync(new SiteSetup
    {
        Services = services =>
        {
            InProcess.LetAccountJobsCross(services);
            Watched.AddTo(services);
        },
    });

    public ValueTask DisposeAsync() => Campus.DisposeAsync();
}

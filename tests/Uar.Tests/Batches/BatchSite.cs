using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Directories;
using Uar.Core.Directories.BuiltIn;
using Uar.Tests.Support;

namespace Uar.Tests.Batches;

/// <summary>One demo site whose directory a test can hold up, or make refuse.</summary>
public sealed class BatchSite : IAsyncLifetime
{
    public Campus Campus { get; private set; } = null!;

    public IDirectory Directory => Campus.Site.Services.GetRequiredService<BuiltInDirectory>();

    /// <summary>Runs before each of the site's calls to the directory, with the call's first argument.</summary>
    public Action<object?>? BeforeDirectoryCall { get; set; }

    public async ValueTask InitializeAsync() => Campus = await Campus.StartAsync(new SiteSetup
    {
        Services = services => services.AddSingleton(provider => Watched.Around(provider.GetRequiredService<BuiltInDirectory>(), this)),
    });

    public Task<DirectoryAccount?> FindAsync(string username) => Directory.FindByUsernameAsync(username, CancellationToken.None);

    public ValueTask DisposeAsync() => Campus.DisposeAsync();

    public class Watched : DispatchProxy
    {
        private BatchSite _site = null!;
        private IDirectory _real = null!;

        public static IDirectory Around(IDirectory real, BatchSite site)
        {
            var proxy = Create<IDirectory, Watched>();
            (((Watched)proxy)._real, ((Watched)proxy)._site) = (real, site);
            return proxy;
        }

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
        {
            _site.BeforeDirectoryCall?.Invoke(args![0]);
            return targetMethod!.Invoke(_real, args);
        }
    }
}

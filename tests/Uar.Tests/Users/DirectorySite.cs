using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Accounts;
using Uar.Core.Directories;
using Uar.Core.Directories.BuiltIn;
using Uar.Tests.Support;

namespace Uar.Tests.Users;

/// <summary>A campus whose directory lets a test step in before a call.</summary>
public sealed class DirectorySite : IAsyncLifetime
{
    public Campus Campus { get; private set; } = null!;

    /// <summary>Gets the method's name. It may throw, or wait.</summary>
    public Action<string>? BeforeCall { get; set; }

    public async ValueTask InitializeAsync() => Campus = await Campus.StartAsync(new SiteSetup
    {
        // With turns of their own, two jobs on one account cross as they would on two nodes.
        Services = services => services.AddTransient<AccountTurns>()
            .AddSingleton(provider => Watched.Around(provider.GetRequiredService<BuiltInDirectory>(), this)),
    });

    public ValueTask DisposeAsync() => Campus.DisposeAsync();

    public class Watched : DispatchProxy
    {
        private (IDirectory Real, DirectorySite Site) _parts;

        public static IDirectory Around(IDirectory real, DirectorySite site)
        {
            var proxy = Create<IDirectory, Watched>();
            ((Watched)(object)proxy)._parts = (real, site);
            return proxy;
        }

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
        {
            _parts.Site.BeforeCall?.Invoke(targetMethod!.Name);
            return targetMethod!.Invoke(_parts.Real, args);
        }
    }
}

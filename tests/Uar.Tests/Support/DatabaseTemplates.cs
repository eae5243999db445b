using System.Collections.Concurrent;
using Uar.Core.Platform.Settings;
using Uar.Server.Security;
using Uar.Tests.Support;

[assembly: AssemblyFixture(typeof(DatabaseTemplates))]

namespace Uar.Tests.Support;

/// <summary>Databases that are made once, at their first use. Copying one takes a fraction of the time that making it does.</summary>
public sealed class DatabaseTemplates : IAsyncDisposable
{
    private static readonly ConcurrentDictionary<(DatabaseKind, bool IsDemo), Lazy<Task<TestDatabase>>> Templates = new();

    /// <summary>A database with its tables, and no rows.</summary>
    public static Task<TestDatabase> CopyAsync(DatabaseKind kind) => CopyAsync(kind, isDemo: false);

    /// <summary>
    /// The data as the demo's first start leaves it: workflows, sample accounts, and the key that sealed their audit events.
    /// </summary>
    public static Task<TestDatabase> CopyDemoAsync(DatabaseKind kind) => CopyAsync(kind, isDemo: true);

    public async ValueTask DisposeAsync()
    {
        foreach (var template in Templates.Values.Where(template => template.Value.IsCompletedSuccessfully))
        {
            await (await template.Value).DisposeAsync();
        }
    }

    private static async Task<TestDatabase> CopyAsync(DatabaseKind kind, bool isDemo)
    {
        var template = await Templates.GetOrAdd((kind, isDemo), _ => new(() => MakeAsync(kind, isDemo))).Value;
        var copy = await TestDatabase.CreateAsync(kind, template);
        if (isDemo)
        {
            File.Copy(Path.Combine(template.Folder, SiteKey.FileName), Path.Combine(copy.Folder, SiteKey.FileName));
        }

        return copy;
    }

    private static async Task<TestDatabase> MakeAsync(DatabaseKind kind, bool isDemo)
    {
        var template = await (isDemo ? CopyAsync(kind) : TestDatabase.CreateAsync(kind));
        await (isDemo ? TestSite.StartAndStopAsync(template) : template.MigrateAsync());
        await template.FreezeAsync();
        return template;
    }
}

using System.Collections.Concurrent;
using Uar.Core.Settings;
using Uar.Tests.Support;

[assembly: AssemblyFixture(typeof(DatabaseTemplates))]

namespace Uar.Tests.Support;

/// <summary>One migrated database of each kind, made at its first use. Copying it takes a fraction of the time that migrating does.</summary>
public sealed class DatabaseTemplates : IAsyncDisposable
{
    private static readonly ConcurrentDictionary<DatabaseKind, Lazy<Task<TestDatabase>>> Templates = new();

    public static async Task<TestDatabase> CopyAsync(DatabaseKind kind) =>
        await TestDatabase.CreateAsync(kind, await Templates.GetOrAdd(kind, _ => new(() => MakeAsync(kind))).Value);

    public async ValueTask DisposeAsync()
    {
        foreach (var template in Templates.Values.Where(template => template.Value.IsCompletedSuccessfully))
        {
            await (await template.Value).DisposeAsync();
        }
    }

    private static async Task<TestDatabase> MakeAsync(DatabaseKind kind)
    {
        var template = await TestDatabase.CreateAsync(kind);
        await template.MigrateAsync();

        // PostgreSQL copies no database that is in use, and SQLite keeps the latest changes in a second file until then.
        template.CloseConnections();
        return template;
    }
}

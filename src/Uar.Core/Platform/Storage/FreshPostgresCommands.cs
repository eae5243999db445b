using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// Works around a fault in Npgsql 10, which caches a connection's last command. If the connection broke while that command was being
/// prepared, it prepares a statement twice in the next session, which then fails every new statement with 42P05.
/// </summary>
internal sealed class FreshPostgresCommands : DbConnectionInterceptor
{
    public static readonly FreshPostgresCommands Instance = new();

    // Take the cached command and drop it. Disposing of it would put it back in the cache.
    public override void ConnectionOpened(DbConnection connection, ConnectionEndEventData eventData) => _ = connection.CreateCommand();

    public override Task ConnectionOpenedAsync(
        DbConnection connection, ConnectionEndEventData eventData, CancellationToken cancellationToken = default)
    {
        ConnectionOpened(connection, eventData);
        return Task.CompletedTask;
    }
}

using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// Npgsql 10 keeps a connection's last command for reuse. If the connection broke while that command was being prepared, it is still
/// marked so, and prepares a statement twice in the next session. That session then fails every new statement with 42P05, for good.
/// </summary>
internal sealed class FreshPostgresCommands : DbConnectionInterceptor
{
    public static readonly FreshPostgresCommands Instance = new();

    // This takes the kept command. Disposing of it would put it back.
    public override void ConnectionOpened(DbConnection connection, ConnectionEndEventData eventData) => _ = connection.CreateCommand();

    public override Task ConnectionOpenedAsync(
        DbConnection connection, ConnectionEndEventData eventData, CancellationToken cancellationToken = default)
    {
        ConnectionOpened(connection, eventData);
        return Task.CompletedTask;
    }
}

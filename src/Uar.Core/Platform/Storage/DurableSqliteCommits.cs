using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// Resets SQLite's <c>synchronous</c> to FULL. Wolverine lowers it on pooled connections, so a power cut could undo a commit.
/// </summary>
internal sealed class DurableSqliteCommits : DbConnectionInterceptor
{
    public static readonly DurableSqliteCommits Instance = new();

    public override void ConnectionOpened(DbConnection connection, ConnectionEndEventData eventData)
    {
        using var command = connection.CreateCommand();
        command.CommandText = "PRAGMA synchronous=FULL";
        command.ExecuteNonQuery();
    }

    public override Task ConnectionOpenedAsync(
        DbConnection connection, ConnectionEndEventData eventData, CancellationToken cancellationToken = default)
    {
        ConnectionOpened(connection, eventData);
        return Task.CompletedTask;
    }
}

using System.Data.Common;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Uar.Core.Platform.Storage;

/// <summary>Wolverine shares our connection pool and lowers <c>synchronous</c>, which would let a power cut undo a commit.</summary>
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

using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// On PostgreSQL, EF lets go of its lock between one migration and the next, so two nodes that start together may both apply one.
/// This lock lasts for all of them. It ends with its transaction, and so with a process that is killed.
/// </summary>
internal static class PostgresMigrationLock
{
    public static async Task<IDisposable> TakeAsync(DatabaseSettings database, CancellationToken ct)
    {
        var db = Migrators.Bare(database);
        try
        {
            await db.Database.BeginTransactionAsync(ct);
            await db.Database.ExecuteSqlAsync(
                $"SELECT pg_advisory_xact_lock(hashtext('uar.migrations'), hashtext({Databases.SchemaOf(database) ?? ""}))", ct);
            return db;
        }
        catch
        {
            await db.DisposeAsync();
            throw;
        }
    }
}

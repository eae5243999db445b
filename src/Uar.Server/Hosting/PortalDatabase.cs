using Microsoft.EntityFrameworkCore;
using Npgsql;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Server.Hosting;

/// <summary>
/// Refuses the portal's own database. With the portal's .env unchanged, Uar would make its tables there and start with no records.
/// </summary>
internal static class PortalDatabase
{
    /// <summary>
    /// Looks for the portal's table, since many URLs can lead to one database. Another schema of that database is accepted.
    /// </summary>
    public static async Task RefuseAsync(DatabaseSettings database, CancellationToken ct)
    {
        if (database.Kind != DatabaseKind.Postgres)
        {
            return;
        }

        await using var db = Migrators.Bare(database);
        if (await db.Database.SqlQuery<bool>($"""SELECT to_regclass('"AccessRequest"') IS NOT NULL AS "Value" """).SingleAsync(ct))
        {
            throw RefusalException.Invalid(
                "DATABASE_URL",
                "DATABASE_URL names the portal's own database, which Uar leaves untouched. Give Uar an empty one, or unset it for SQLite, "
                + "and bring the records over with `uar import portal --from` (docs/migrating.md).");
        }
    }
}

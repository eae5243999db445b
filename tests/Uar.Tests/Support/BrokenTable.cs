using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;

namespace Uar.Tests.Support;

/// <summary>Makes the database itself refuse every insert into a table.</summary>
internal sealed class BrokenTable(TestSite site, string mend) : IAsyncDisposable
{
    public static async Task<BrokenTable> StartAsync(TestSite site, DatabaseKind database, string table)
    {
        var (spoil, mend) = database == DatabaseKind.Sqlite
            ? ($"CREATE TRIGGER broken BEFORE INSERT ON {table} BEGIN SELECT RAISE(ABORT, 'broken'); END", "DROP TRIGGER broken")
            : ($"ALTER TABLE \"{table}\" ADD CONSTRAINT broken CHECK (false) NOT VALID", $"ALTER TABLE \"{table}\" DROP CONSTRAINT broken");
        await site.DbAsync(db => db.Database.ExecuteSqlRawAsync(spoil));
        return new BrokenTable(site, mend);
    }

    public async ValueTask DisposeAsync() => await site.DbAsync(db => db.Database.ExecuteSqlRawAsync(mend));
}

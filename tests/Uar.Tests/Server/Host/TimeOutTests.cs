using Microsoft.Data.Sqlite;
using Uar.Tests.Bulk.Users;

namespace Uar.Tests.Server.Host;

public sealed class TimeOutTests(DirectorySite site) : IClassFixture<DirectorySite>
{
    [Fact]
    public async Task A_library_that_gives_up_waiting_is_an_outage_and_no_fault_of_ours()
    {
        var admin = await site.Campus.As("admin");
        site.Watched.BeforeCall = _ => throw new TaskCanceledException();

        (await admin.GetAsync("/api/tasks")).Expect(503);
        (await admin.GetAsync("/admin/requests")).Expect(503);
    }

    [Fact]
    public async Task So_is_a_full_disk()
    {
        var admin = await site.Campus.As("admin");
        await using var tiny = new SqliteConnection("Data Source=:memory:");
        await tiny.OpenAsync();
        await using var limit = new SqliteCommand("PRAGMA max_page_count = 2", tiny);
        await limit.ExecuteScalarAsync();
        await using var fill = new SqliteCommand("CREATE TABLE large AS SELECT zeroblob(100000)", tiny);
        var full = await Assert.ThrowsAsync<SqliteException>(fill.ExecuteNonQueryAsync);
        site.Watched.BeforeCall = _ => throw full;

        (await admin.GetAsync("/api/tasks")).Expect(503);
    }
}

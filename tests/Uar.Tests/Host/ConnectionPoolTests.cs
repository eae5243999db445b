using Microsoft.EntityFrameworkCore;
using Npgsql;
using Uar.Core.Settings;
using Uar.Core.Storage;
using Uar.Server.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Host;

public sealed class ConnectionPoolTests
{
    [Fact]
    public async Task A_rush_waits_for_connections_instead_of_using_up_those_of_PostgreSQL()
    {
        await using var site = await TestSite.StartAsync(DatabaseKind.Postgres);

        var sessions = await Task.WhenAll(Enumerable.Range(0, 60).Select(_ => site.DbAsync(db =>
            db.Database.SqlQueryRaw<int>("SELECT pg_backend_pid() AS \"Value\" FROM pg_sleep(0.3)").SingleAsync())));

        Assert.InRange(sessions.Distinct().Count(), 2, 20);
    }

    [Theory]
    [InlineData("postgres://uar@db/uar?MaxPoolSize=35")]
    [InlineData("Host=db;MaxPoolSize=35")]
    public void The_size_in_the_setting_stands(string setting) =>
        Assert.Equal(35, new NpgsqlConnectionStringBuilder(Databases.Tuned(ConnectionUrls.Postgres(setting))).MaxPoolSize);
}

using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Server.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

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

    [Fact]
    public async Task A_connection_that_breaks_while_a_statement_is_prepared_leaves_the_next_one_sound()
    {
        await using var database = await DatabaseTemplates.CopyAsync(DatabaseKind.Postgres);
        var server = new Uri(database.Url!);
        using var cable = new TcpRelay(server.Host, server.Port);
        var url = new UriBuilder(server) { Port = cable.Port }.Uri.ToString();
        await using var site = await TestSite.StartAsync(new SiteSetup { Settings = { ["DATABASE_URL"] = url } });

        await site.InScopeAsync(async services =>
        {
            var db = services.GetRequiredService<UarDb>();
            Task<int> AskAsync(int number) => db.Database.SqlQuery<int>($"SELECT {number} AS \"Value\"").SingleAsync();
            await db.Database.OpenConnectionAsync();
            await AskAsync(1);

            // A statement is prepared at its second use.
            cable.Stop();
            Assert.True(Databases.IsOutage(await Record.ExceptionAsync(() => AskAsync(1))));
            cable.Resume();

            await db.Database.CloseConnectionAsync();
            NpgsqlConnection.ClearPool((NpgsqlConnection)db.Database.GetDbConnection());
            foreach (var number in new[] { 2, 3, 4 })
            {
                Assert.Equal(number, await AskAsync(number));
            }
        });
    }

    [Fact]
    public async Task PostgreSQL_is_told_to_end_silent_sessions_and_the_sites_own_options_stand()
    {
        await using var database = await TestDatabase.CreateAsync(DatabaseKind.Postgres);
        async Task<object?> SettingsAsync(Func<string, string> pool, string limit)
        {
            await using var source = NpgsqlDataSource.Create(
                pool($"{database.Settings.ConnectionString};Options=-c tcp_keepalives_count=7"));
            await using var command = source.CreateCommand(
                $"SELECT concat_ws(' ', current_setting('tcp_keepalives_idle'), current_setting('tcp_keepalives_count'), current_setting('{limit}'))");
            return await command.ExecuteScalarAsync();
        }

        Assert.Equal("4 7 25s", await SettingsAsync(PostgresPools.ForStatements, "idle_in_transaction_session_timeout"));
        Assert.Equal("4 7 9000", await SettingsAsync(PostgresPools.ForQueues, "tcp_user_timeout"));
    }

    [Theory]
    [InlineData("postgres://uar@db/uar?MaxPoolSize=35")]
    [InlineData("Host=db;MaxPoolSize=35")]
    public void The_size_in_the_setting_stands(string setting) =>
        Assert.Equal(35, new NpgsqlConnectionStringBuilder(PostgresPools.ForStatements(ConnectionUrls.Postgres(setting))).MaxPoolSize);
}

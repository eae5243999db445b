using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;
using Uar.Core.Platform.Settings;
using Uar.Portal.Importing;
using Uar.Portal.Importing.Portal;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Portal.Importing;

/// <summary>A UAR Portal's database of a test's own.</summary>
public sealed class TestPortal : IAsyncDisposable
{
    private readonly TestDatabase _database;
    private readonly NpgsqlDataSource _source;
    private DateTimeOffset _lastMade = DateTimeOffset.UtcNow.AddDays(-30);

    private TestPortal(TestDatabase database) =>
        (_database, _source) = (database, NpgsqlDataSource.Create(database.Settings.ConnectionString));

    /// <summary>The value of <c>--from</c>.</summary>
    public string Url => _database.Url!;

    /// <summary>All tables, without rows and without foreign keys.</summary>
    public static async Task<TestPortal> EmptyAsync()
    {
        var portal = new TestPortal(await TestDatabase.CreateAsync(DatabaseKind.Postgres));
        await portal.RunAsync(string.Concat(PortalSchema.Tables.Select(table =>
            $"CREATE TABLE \"{table.Key}\" ({string.Join(", ", table.Value.Select(Declare))}, PRIMARY KEY (id));")));
        return portal;
    }

    /// <summary>The dump of a real portal. Skips the test without UAR_TEST_DATA.</summary>
    public static async Task<TestPortal> SampleAsync()
    {
        var data = Environment.GetEnvironmentVariable("UAR_TEST_DATA");
        Assert.SkipWhen(string.IsNullOrEmpty(data), "Set UAR_TEST_DATA to a folder that holds uar-portal.sql.");
        var portal = new TestPortal(await TestDatabase.CreateAsync(DatabaseKind.Postgres));
        string[] arguments = ["-qX", "-v", "ON_ERROR_STOP=1", "-1", "-f", Path.Combine(data, "uar-portal.sql"), portal.Url];
        using var psql =
            Process.Start(new ProcessStartInfo("psql", arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var output = await Task.WhenAll(psql.StandardOutput.ReadToEndAsync(), psql.StandardError.ReadToEndAsync());
        await psql.WaitForExitAsync();
        Assert.True(psql.ExitCode == 0, output[1]);
        return portal;
    }

    /// <summary>
    /// Inserts a row and returns its id. Columns that the objects do not name are null, or else empty, false or zero; later objects
    /// win. Unless told otherwise, rows were made a month ago, one after the other.
    /// </summary>
    public async Task<string> AddAsync(string table, params object[] columns)
    {
        var values = new Dictionary<string, object?>
        {
            ["id"] = $"c{Guid.NewGuid():N}"[..25],
            ["createdAt"] = _lastMade = _lastMade.AddSeconds(1),
        };
        foreach (var (given, property) in columns.SelectMany(given => given.GetType().GetProperties().Select(property => (given, property))))
        {
            values[property.Name] = property.GetValue(given);
        }

        foreach (var time in PortalSchema.Tables[table].Where(column => column is { Type: "timestamp(3)", IsOptional: false }))
        {
            values.TryAdd(time.Name, values["createdAt"]);
        }

        var places = string.Join(", ", Enumerable.Range(1, values.Count).Select(place => $"${place}"));
        await RunAsync($"INSERT INTO \"{table}\" (\"{string.Join("\", \"", values.Keys)}\") VALUES ({places})", [.. values.Values]);
        return (string)values["id"]!;
    }

    /// <summary>Returns the first value, if there is one. The values stand for $1, $2 and so on.</summary>
    public async Task<object?> RunAsync(string sql, params object?[] values)
    {
        await using var command = _source.CreateCommand(sql);
        foreach (var value in values)
        {
            command.Parameters.Add(new() { Value = value is DateTimeOffset time ? new DateTime(time.UtcTicks) : value ?? DBNull.Value });
        }

        return await command.ExecuteScalarAsync();
    }

    /// <summary>As the command does it, but in the site's process, with its clock and its directory.</summary>
    public Task<ImportReport> ImportIntoAsync(TestSite site, ImportOptions? options = null) =>
        InProcess.AsOperatorAsync(site, async services =>
        {
            await using var source = await PortalSource.OpenAsync(_database.Settings.ConnectionString, CancellationToken.None);
            return await services.GetRequiredService<ImportPortal>().RunAsync(source, options ?? new(), CancellationToken.None);
        });

    public async ValueTask DisposeAsync()
    {
        await _source.DisposeAsync();
        await _database.DisposeAsync();
    }

    private static string Declare(PortalColumn column) => $"\"{column.Name}\" {column.Type}" + (column.IsOptional ? "" : column.Type switch
    {
        "text" => " NOT NULL DEFAULT ''",
        "boolean" => " NOT NULL DEFAULT false",
        "integer" => " NOT NULL DEFAULT 0",
        _ => " NOT NULL",
    });
}

using System.Diagnostics;
using System.Net.Http.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Npgsql;
using Uar.Core.Platform.Storage;

namespace Uar.Benchmarks.Speed;

/// <summary>
/// The baseline: the least that an HTTP call with a durable write costs on this machine. It is Kestrel, Npgsql and one INSERT, in a
/// separate process with Uar's runtime settings.
/// </summary>
internal static class Floor
{
    public const string Command = "serve-floor";

    public static async Task<double> PerSecondAsync(string connectionString, TimeSpan warmUp, TimeSpan time)
    {
        await using var database = NpgsqlDataSource.Create(connectionString);
        await using var create = database.CreateCommand(
            "CREATE TABLE floor (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text, email text)");
        await create.ExecuteNonQueryAsync();

        using var server = Process.Start(Programs.Benchmarks(Command))!;
        await using var input = server.StandardInput;
        await input.WriteLineAsync(connectionString);
        using var client = Load.ClientOf(new Uri(await server.StandardOutput.ReadLineAsync()
            ?? throw new InvalidOperationException("The floor did not start.")));

        var before = await Load.KeepUpAsync(warmUp, PostAsync);
        var watch = Stopwatch.StartNew();
        var calls = await Load.KeepUpAsync(time, PostAsync);
        var perSecond = calls / watch.Elapsed.TotalSeconds;

        await using var count = database.CreateCommand("SELECT count(*) FROM floor");
        return (long)(await count.ExecuteScalarAsync())! == before + calls
            ? perSecond
            : throw new InvalidOperationException("The floor did not store a row for each call.");

        async Task PostAsync()
        {
            using var row = JsonContent.Create(new Row("Person", "person@example.edu"));
            await row.LoadIntoBufferAsync();
            using var answer = await client.PostAsync((Uri?)null, row);
            answer.EnsureSuccessStatusCode();
        }
    }

    /// <summary>Reads a connection string from its input, prints its address, and serves until the input ends.</summary>
    public static async Task ServeAsync()
    {
        await using var database = NpgsqlDataSource.Create(PostgresPools.ForStatements(Console.ReadLine()!));
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrel().UseUrls("http://127.0.0.1:0");
        await using var app = builder.Build();
        app.Run(async context =>
        {
            var row = (await context.Request.ReadFromJsonAsync<Row>())!;
            await using var insert = database.CreateCommand("INSERT INTO floor (name, email) VALUES ($1, $2)");
            insert.Parameters.AddWithValue(row.Name);
            insert.Parameters.AddWithValue(row.Email);
            await insert.ExecuteNonQueryAsync();
            context.Response.StatusCode = StatusCodes.Status201Created;
        });
        await app.StartAsync();
        Console.WriteLine(app.Urls.Single());
        await Task.Factory.StartNew(Console.ReadLine, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    private sealed record Row(string Name, string Email);
}

using System.Diagnostics;
using System.Net.Http.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Npgsql;
using Uar.Core.Storage;

namespace Uar.Benchmarks.Speed;

/// <summary>The least that a durable answer costs on this machine: Kestrel, Npgsql as Uar sets it up, and one INSERT.</summary>
internal static class Floor
{
    public static async Task<double> PerSecondAsync(string connectionString, TimeSpan warmUp, TimeSpan time)
    {
        await using var database = NpgsqlDataSource.Create(Databases.Tuned(connectionString));
        await using var create = database.CreateCommand("CREATE TABLE floor (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text, email text)");
        await create.ExecuteNonQueryAsync();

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

        using var client = Load.ClientOf(new Uri(app.Urls.Single()));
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
            using var answer = await client.PostAsJsonAsync((Uri?)null, new Row("Person", "person@example.edu"));
            answer.EnsureSuccessStatusCode();
        }
    }

    private sealed record Row(string Name, string Email);
}

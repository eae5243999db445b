using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Uar.Core.Settings;
using Uar.Core.Storage;
using Uar.Server.Settings;

namespace Uar.Benchmarks.Lists;

/// <summary><c>uar demo</c> as a process of its own, in a folder that goes with it.</summary>
/// <param name="postgresUrl">Of an empty database. Null for SQLite.</param>
internal sealed class ThrowAwayDemo(string? postgresUrl) : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("uar-benchmark-");
    private readonly string _password = $"Pass-{Guid.NewGuid():N}";
    private readonly Uri _site = FreeAddress();
    private Process? _process;

    public UarDb OpenDatabase() => Migrators.For(postgresUrl is null
        ? new DatabaseSettings(DatabaseKind.Sqlite, $"Data Source={Path.Combine(_folder.FullName, "uar.db")};Pooling=false")
        : new DatabaseSettings(DatabaseKind.Postgres, ConnectionUrls.Postgres(postgresUrl)));

    public async Task StartAsync()
    {
        await RequireEmptyDatabaseAsync();
        var program = Path.Combine(AppContext.BaseDirectory, "uar.dll");
        var start = new ProcessStartInfo("dotnet", [program, "demo", "--urls", _site.GetLeftPart(UriPartial.Authority), "--data", _folder.FullName])
        {
            RedirectStandardOutput = true,
            WorkingDirectory = _folder.FullName,
        };

        // A real site's settings must not lead the demo to a real directory or mail server.
        foreach (var name in start.Environment.Keys.Where(name => name is not ("PATH" or "HOME" or "DOTNET_ROOT" or "SystemRoot")).ToList())
        {
            start.Environment.Remove(name);
        }

        (start.Environment["DEMO_PASSWORD"], start.Environment["DATABASE_URL"], start.Environment["RATE_LIMITS"]) = (_password, postgresUrl, "off");

        // Reading the directory again would remove the copies from the list of users.
        (start.Environment["USER_LIST_MINUTES"], start.Environment["RECONCILE_MINUTES"]) = ("0", "0");
        _process = Process.Start(start)!;
        _process.BeginOutputReadLine();
        await WaitForAsync("its first page", AnswersAsync);
    }

    public Task<Visitor> SignInAsync(string username) => Visitor.SignInAsync(_site, username, _password);

    public async Task WaitForAsync(string what, Func<Task<bool>> isDone)
    {
        var watch = Stopwatch.StartNew();
        while (!await isDone())
        {
            if (_process!.HasExited || watch.Elapsed > Patience)
            {
                throw new InvalidOperationException($"The demo did not get as far as {what}.");
            }

            await Task.Delay(TimeSpan.FromMilliseconds(250));
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_process is not null)
        {
            _process.Kill();
            await _process.WaitForExitAsync();
            _process.Dispose();
        }

        _folder.Delete(recursive: true);
    }

    private static Uri FreeAddress()
    {
        using var listener = new TcpListener(IPAddress.Loopback, port: 0);
        listener.Start();
        return new Uri($"http://{listener.LocalEndpoint}");
    }

    private async Task RequireEmptyDatabaseAsync()
    {
        await using var db = OpenDatabase();
        if (db.Database.IsNpgsql() && await db.GetService<IRelationalDatabaseCreator>().HasTablesAsync())
        {
            throw new InvalidOperationException("The database has tables. The benchmark spoils the one that it gets, so give it an empty one.");
        }
    }

    private async Task<bool> AnswersAsync()
    {
        using var client = new HttpClient();
        try
        {
            using var answer = await client.GetAsync(new Uri(_site, "/login"));
            return answer.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }
}

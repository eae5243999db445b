using System.Diagnostics;
using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Tests.Support;

namespace Uar.Benchmarks.Speed;

/// <summary><c>uar serve</c> as a process of its own, with the built-in directory and one director.</summary>
/// <param name="databaseUrl">Null for SQLite.</param>
internal sealed class ServedSite(string? databaseUrl, int smtpPort) : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("uar-benchmark-");
    private Dictionary<string, string> _ldap = [];
    private Process? _process;
    private int _auditLines;

    public Uri Address { get; } = new($"http://127.0.0.1:{FreePort.Next()}");

    public string Password { get; } = $"Pass-1-{Guid.NewGuid():N}";

    public DatabaseSettings Sqlite =>
        new(DatabaseKind.Sqlite, $"Data Source={Path.Combine(_folder.FullName, ".uar", "data", "uar.db")};Pooling=false");

    /// <summary>How many audit events the server has written to its log.</summary>
    public int AuditLines => Volatile.Read(ref _auditLines);

    /// <summary>The processor time from its last start until it was ready.</summary>
    public TimeSpan StartTime { get; private set; }

    public TimeSpan ProcessorTime => Refreshed().TotalProcessorTime;

    public long ResidentBytes => Refreshed().WorkingSet64;

    public static Task<bool> HasJobsAsync(UarDb db, DatabaseSettings database)
    {
        var jobs = $"SELECT 1 AS \"Value\" FROM {Databases.JobTableOf(database)} WHERE status <> 'Handled'";
        return db.Database.SqlQueryRaw<int>(jobs).AnyAsync();
    }

    /// <param name="ldap">Settings for an LDAP directory to use instead of the built-in one. No director is created then.</param>
    public async Task StartAsync(Dictionary<string, string>? ldap = null)
    {
        _ldap = ldap ?? [];
        if (ldap is null)
        {
            using var create = Run("admin", "create", "--username", "director", "--email", "director@example.edu");
            await create.StandardInput.WriteLineAsync(Password);
            await create.WaitForExitAsync();
            if (create.ExitCode != 0)
            {
                throw new InvalidOperationException($"uar admin create ended with code {create.ExitCode}.");
            }
        }

        await ServeAsync();
    }

    /// <summary>Runs a command on the site's database, and drops what it prints.</summary>
    /// <returns>Its exit code.</returns>
    public async Task<int> CommandAsync(params string[] arguments)
    {
        using var command = Run(arguments);
        await command.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        await command.WaitForExitAsync();
        return command.ExitCode;
    }

    public async Task RestartAsync()
    {
        await StopAsync();
        await ServeAsync();
    }

    private async Task ServeAsync()
    {
        _process = Run("serve", "--urls", Address.GetLeftPart(UriPartial.Authority));
        _process.OutputDataReceived += (_, line) => Read(line.Data ?? "");
        _process.BeginOutputReadLine();
        await WaitForAsync("being ready", IsReadyAsync);
        StartTime = ProcessorTime;
    }

    public async Task WaitForAsync(string what, Func<Task<bool>> isDone)
    {
        var watch = Stopwatch.StartNew();
        while (!await isDone())
        {
            if (_process!.HasExited || watch.Elapsed > Patience)
            {
                throw new InvalidOperationException($"The site did not get as far as {what}.");
            }

            await Task.Delay(TimeSpan.FromMilliseconds(25));
        }
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _folder.Delete(recursive: true);
    }

    private async Task StopAsync()
    {
        if (_process is not null)
        {
            _process.Kill();
            await _process.WaitForExitAsync();
            _process.Dispose();
        }
    }

    private Process Run(params string[] arguments)
    {
        var start = Programs.Uar(arguments);
        start.WorkingDirectory = _folder.FullName;
        start.Environment["APP_URL"] = Address.GetLeftPart(UriPartial.Authority);
        start.Environment["INTERNAL_EMAIL_DOMAINS"] = "example.edu";
        start.Environment["DATABASE_URL"] = databaseUrl;
        start.Environment["ENCRYPTION_SECRET"] = new string('b', 32);
        start.Environment["TRUSTED_PROXIES"] = "127.0.0.1";
        start.Environment["SMTP_HOST"] = "127.0.0.1";
        start.Environment["SMTP_PORT"] = smtpPort.ToString(CultureInfo.InvariantCulture);
        start.Environment["SMTP_SECURITY"] = "none";
        start.Environment["EMAIL_FROM"] = "access@example.edu";
        foreach (var (name, value) in _ldap)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }

    private void Read(string line)
    {
        // Only warnings and errors have a level field ("@l").
        if (line.Contains("\"@l\":", StringComparison.Ordinal))
        {
            Console.Error.WriteLine(line);
        }
        else if (line.Contains("\"@m\":\"Audit event", StringComparison.Ordinal))
        {
            Interlocked.Increment(ref _auditLines);
        }
    }

    private async Task<bool> IsReadyAsync()
    {
        using var client = Load.ClientOf(Address);
        try
        {
            using var answer = await client.GetAsync(new Uri("/readyz", UriKind.Relative));
            return answer.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }

    private Process Refreshed()
    {
        _process!.Refresh();
        return _process;
    }
}

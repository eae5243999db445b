using System.Diagnostics;
using System.Security.Cryptography;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Faults;

/// <summary>A PostgreSQL server that no other test uses, so that it may be stopped.</summary>
internal sealed class OwnPostgres : IAsyncDisposable
{
    /// <summary>PostgreSQL refuses to run as root.</summary>
    private static readonly string User = Environment.IsPrivilegedProcess ? "nobody" : "";

    private readonly string _programs = Path.GetDirectoryName(Programs.Find("pg_ctl"))!;
    private readonly string _password = RandomNumberGenerator.GetHexString(24);
    private readonly string _home = Directory.CreateTempSubdirectory("uar-postgres-").FullName;

    public int Port { get; } = FreePort.Next();

    public string UrlAt(int port) => $"postgres://uar:{_password}@127.0.0.1:{port}/postgres";

    public async Task CreateAsync()
    {
        await File.WriteAllTextAsync(Path.Combine(_home, "password"), _password);
        if (User != "")
        {
            await Programs.RunAsync(new ProcessStartInfo("chown", ["-R", User, _home]));
        }

        await RunAsync("initdb", "-U uar -A scram-sha-256 --pwfile password -E UTF8 --locale C --no-sync");

        // Only processes die here, and what they wrote survives them without fsync.
        await File.AppendAllTextAsync(Path.Combine(_home, "data", "postgresql.conf"), $"""
            listen_addresses = '127.0.0.1'
            port = {Port}
            unix_socket_directories = ''
            max_connections = 300
            fsync = off
            """);
        await StartAsync();
    }

    public Task StartAsync() => RunAsync("pg_ctl", "-l log -t 300 start");

    /// <param name="crash">Without a shutdown, so that the next start has to recover.</param>
    public Task StopAsync(bool crash) => RunAsync("pg_ctl", $"-m {(crash ? "immediate" : "fast")} -t 300 stop");

    public async ValueTask DisposeAsync()
    {
        if (File.Exists(Path.Combine(_home, "data", "postmaster.pid")))
        {
            await StopAsync(crash: true);
        }

        Directory.Delete(_home, recursive: true);
    }

    private Task RunAsync(string program, string arguments) => Programs.RunAsync(
        new ProcessStartInfo(Path.Combine(_programs, program), $"-D data {arguments}") { WorkingDirectory = _home, UserName = User });
}

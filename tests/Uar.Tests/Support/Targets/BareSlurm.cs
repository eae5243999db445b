using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Uar.Tests.Support.Targets;

/// <summary>Reached through slurmrestd.</summary>
public class BareSlurm : BareTarget
{
    public override string Key => "hpc";
    public override Uri Server => new(TestServices.Slurm("URL"));
    public override bool TakesAnyName => false;

    /// <summary>Runs one of Slurm's programs as root.</summary>
    public static async Task<string> RunAsync(string commandLine)
    {
        var words = commandLine.Split(' ');
        var start = new ProcessStartInfo(words[0], words[1..]) { WorkingDirectory = "/" };
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment["SLURM_CONF"] = TestServices.Slurm("CONF");
        using var process = Process.Start(start)!;
        var output = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return process.ExitCode == 0 ? output[0].Trim() : throw new InvalidOperationException($"{commandLine}: {string.Concat(output)}");
    }

    public override Dictionary<string, string?> Settings(int port, bool weak = false) =>
        Named(("KIND", "slurm"), ("CLUSTER", "test"), ("URL", UrlAt(port)), ("SECRET", TestServices.Slurm(weak ? "WEAK_TOKEN" : "TOKEN")));

    public override async Task<string> AddEntitlementAsync(string name)
    {
        await RunAsync($"sacctmgr -i add account {Unique(name)}");
        return Unique(name);
    }

    public override async Task<IEnumerable<string>> MembersAsync(string entitlement) =>
        (await RunAsync($"sacctmgr -nP list association where account={entitlement} format=user"))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public override Task SetMemberAsync(string entitlement, string username, bool isMember) =>
        RunAsync($"sacctmgr -i {(isMember ? "add user" : "delete user where")} name={username} account={entitlement}");

    public override Task DeleteAsync(string entitlement) => RunAsync($"sacctmgr -i delete account {entitlement}");
}

/// <summary>The same cluster, reached through sacctmgr. A script runs that as Uar's Unix user, towards the given port.</summary>
public sealed class BareSacctmgr : BareSlurm
{
    private readonly DirectoryInfo _folder = Directory.CreateDirectory(
        Path.Combine(Path.GetTempPath(), $"uar-sacctmgr-{Guid.NewGuid():N}"));
    private readonly string _configuration = File.ReadAllText(TestServices.Slurm("CONF"));

    public override string Key => "sacctmgr";
    public override Uri Server => new($"tcp://127.0.0.1:{Regex.Match(_configuration, @"AccountingStoragePort=(\d+)").Groups[1].Value}");

    public override Dictionary<string, string?> Settings(int port, bool weak = false)
    {
        var (user, configuration) = (weak ? "sys" : "daemon", Path.Combine(_folder.FullName, $"{port}.conf"));
        var script = Path.Combine(_folder.FullName, $"{user}-{port}");
        if (!File.Exists(script) && !OperatingSystem.IsWindows())
        {
            File.WriteAllText(
                configuration, _configuration.Replace($"StoragePort={Server.Port}", $"StoragePort={port}", StringComparison.Ordinal));
            File.WriteAllText(script, $"#!/bin/sh\nSLURM_CONF={configuration} exec setpriv --reuid={user} sacctmgr \"$@\"\n");
            File.SetUnixFileMode(script, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        }

        return Named(("KIND", "slurm"), ("CLUSTER", "test"), ("SACCTMGR", script));
    }

    public override ValueTask DisposeAsync()
    {
        _folder.Delete(recursive: true);
        return base.DisposeAsync();
    }
}

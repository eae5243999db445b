using System.ComponentModel;
using System.Diagnostics;
using Uar.Connectors.Targets;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Slurm;

/// <summary>Runs Slurm's own program, with a list of arguments and no shell.</summary>
internal sealed class Sacctmgr(TargetSettings settings, string cluster) : IAccounting
{
    /// <summary>The only environment variables that sacctmgr gets, because Uar's environment holds secrets.</summary>
    private static readonly string[] PassedOn = ["PATH", "HOME", "LD_LIBRARY_PATH", "SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JWT"];

    private static readonly string[] SignsOfOutage =
        ["persistent connection", "PersistInit", "Unable to connect to database", "Getting response"];

    private readonly string _program = settings.Required(
        "SACCTMGR", $"the path of sacctmgr, or set {settings.NameOf("URL")} for slurmrestd");

    public Task<List<Association>> OfAccountAsync(string? account, CancellationToken ct) =>
        AssociationsAsync(account is null ? [] : [$"account={account}"], ct);

    /// <summary>The list of users alone would miss an association whose user has no record.</summary>
    public async Task<List<Association>> OfUsersAsync(string[] users, CancellationToken ct)
    {
        var names = string.Join(',', users);
        var (associations, defaults) =
            (AssociationsAsync([$"user={names}"], ct), ListAsync("user", [$"name={names}"], "user,defaultaccount", ct));
        await Task.WhenAll(associations, defaults);
        var rows = await defaults;
        return (await associations)
            .ConvertAll(each => each with { IsDefault = rows.Exists(row => (row[0], row[1]) == (each.User, each.Account)) });
    }

    public async Task AddAsync(string account, string user, bool withRecord, CancellationToken ct)
    {
        // sacctmgr prints "Nothing new added" for an unknown account too, but then also prints an error.
        var result = await RunAsync(["-i", "add", "user", $"name={user}", $"account={account}", $"cluster={cluster}"], ct);
        Require(result, $"add {user} to {account}", result is { Errors: "" } && result.Says("Nothing new added"));
    }

    public async Task<bool> DeleteAsync(string account, string user, bool areSeveral, CancellationToken ct)
    {
        var result = await RunAsync(["-i", "delete", "user", "where", $"name={user}", $"account={account}", $"cluster={cluster}"], ct);
        Require(result, $"remove a user from {account}", result.Says("Nothing deleted") || result.Says("Job(s) active"));
        return !result.Says("Job(s) active");
    }

    public Task SetStoppedAsync(Association association, bool stopped, CancellationToken ct) =>
        ModifyAsync(Where(association), [$"maxsubmitjobs={(stopped ? 0 : -1)}", $"grpsubmitjobs={(stopped ? 0 : -1)}"], ct);

    public Task MakeDefaultAsync(Association association, CancellationToken ct) =>
        ModifyAsync(["where", $"name={association.User}", $"cluster={cluster}"], [$"defaultaccount={association.Account}"], ct);

    public void Dispose()
    {
        // Each call is a process of its own, so nothing stays open.
    }

    private string[] Where(Association association) =>
    [
        "where", $"name={association.User}", $"account={association.Account}", $"cluster={cluster}",
        .. association.Partition.Length == 0 ? (string[])[] : [$"partition={association.Partition}"],
    ];

    private async Task ModifyAsync(string[] where, string[] values, CancellationToken ct)
    {
        var result = await RunAsync(["-i", "modify", "user", .. where, "set", .. values], ct);
        Require(result, $"set {string.Join(' ', values)}", result.Says("Nothing modified"));
    }

    private async Task<List<Association>> AssociationsAsync(string[] where, CancellationToken ct) =>
        (await ListAsync("association", where, "account,user,partition,maxsubmit,grpsubmit", ct))
        .ConvertAll(row => new Association(row[0], row[1], row[2], IsDefault: false, IsStopped: (row[3], row[4]) == ("0", "0")));

    private async Task<List<string[]>> ListAsync(string kind, string[] where, string columns, CancellationToken ct)
    {
        var result = await RunAsync(["-nP", "list", kind, "where", .. where, $"cluster={cluster}", $"format={columns}"], ct);
        Require(result, $"list its {kind}s", wasSo: false);
        List<string[]> rows = [.. result.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split('|'))];
        return rows.TrueForAll(row => row.Length == columns.Split(',').Length) ? rows : throw settings.Outage(
            "sacctmgr printed something else than a list");
    }

    private void Require(Result result, string deed, bool wasSo)
    {
        var words = $"{result.Errors} {(result.Errors.Length == 0 ? result.Output : null)}".ReplaceLineEndings(" ").Trim();
        if (SignsOfOutage.Any(result.Errors.Contains))
        {
            throw settings.Outage(words);
        }

        if (result.Status != 0 && !wasSo)
        {
            throw new StepFailedException($"{settings.Title} refused to {deed} ({words}).");
        }
    }

    private async Task<Result> RunAsync(string[] arguments, CancellationToken ct)
    {
        var start = new ProcessStartInfo(_program, arguments);
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.Environment.Keys.Except(PassedOn).ToList().ForEach(name => start.Environment.Remove(name));
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(ct);
        limit.CancelAfter(settings.Timeout);
        using var process = new Process { StartInfo = start };
        try
        {
            process.Start();
            process.StandardInput.Close();
            var (output, errors) = (process.StandardOutput.ReadToEndAsync(limit.Token), process.StandardError.ReadToEndAsync(limit.Token));
            await process.WaitForExitAsync(limit.Token);
            return new Result(process.ExitCode, await output, await errors);
        }
        catch (Win32Exception error)
        {
            throw settings.Outage($"{_program} cannot be run. Check {settings.NameOf("SACCTMGR")}.", error);
        }
        catch (OperationCanceledException)
        {
            process.Kill(entireProcessTree: true);
            ct.ThrowIfCancellationRequested();
            throw settings.Outage("sacctmgr took too long");
        }
    }

    private sealed record Result(int Status, string Output, string Errors)
    {
        public bool Says(string words) => (Output + Errors).Contains(words, StringComparison.Ordinal);
    }
}

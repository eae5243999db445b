using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Server.Hosting;
using Uar.Server.Settings;

namespace Uar.Server.Commands;

/// <summary>Opens a site's database for a command, as the operator, also while its server runs.</summary>
internal static class StoredSite
{
    public static Task<int> UseAsync(string? data, bool mayCreate, Func<IServiceProvider, Task<int>> use, CancellationToken ct) =>
        UseAsync(data, mayCreate, withDirectory: false, use, ct);

    public static async Task<int> UseAsync(
        string? data, bool mayCreate, bool withDirectory, Func<IServiceProvider, Task<int>> use, CancellationToken ct)
    {
        var settings = ReadSettings.From(SettingSources.Load(), HostMode.Serve, data);
        if (!CommandLine.ReportProblems([.. settings.Problems.Where(problem => problem.Name is "DATABASE_URL" or "SECRETS_DIR" or "WORKFLOWS_DIR"
            || (withDirectory && (problem.Name == "TIME_ZONE" || problem.Name.StartsWith("LDAP_", StringComparison.Ordinal))))]))
        {
            return ExitCodes.BadCall;
        }

        // Unlike a start, this leaves resources alone: the shell may lack the server's directory settings.
        await using (var db = Migrators.Bare(settings.Core.Database))
        {
            if (settings.Core.Database.Kind == DatabaseKind.Sqlite && !await db.Database.CanConnectAsync(ct))
            {
                var missing = $"There is no database at {db.Database.GetDbConnection().DataSource}";
                await Console.Error.WriteLineAsync(
                    mayCreate ? $"warning: {missing}, so a new one is made." : $"{missing}. Name the site's with --data or DATABASE_URL.");
                if (!mayCreate)
                {
                    return ExitCodes.BadCall;
                }

                settings.Data.Create();
            }
        }

        await StartUp.EnsureSchemaAsync(settings.Core.Database, ct);
        await Migrators.UpgradeAsync(settings.Core.Database, ct);
        await using var app = UarHost.BuildForCommand(settings with { RateLimitsOff = true, Ldap = withDirectory ? settings.Ldap : null });
        await using var scope = app.Services.CreateAsyncScope();
        var caller = scope.ServiceProvider.GetRequiredService<Caller>();
        caller.Channel = Channels.Command;
        if (!await scope.ServiceProvider.GetRequiredService<UarDb>().WorkflowVersions.AnyAsync(ct))
        {
            await scope.ServiceProvider.GetRequiredService<PublishFolder>().RunAsync(ct);
        }

        caller.Identify(Principal.Operator);
        return await use(scope.ServiceProvider);
    }
}

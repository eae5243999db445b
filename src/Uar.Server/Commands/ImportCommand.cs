using System.CommandLine;
using Microsoft.Data.Sqlite;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Portal.Importing;
using Uar.Portal.Importing.Portal;
using Uar.Server.Settings;

namespace Uar.Server.Commands;

/// <summary>Moves another system's records into a site.</summary>
internal static class ImportCommand
{
    public static Command Create() =>
        new("import", "Move in from another system, with all history.") { Portal(), ImportSponsoredCommand.Create() };

    public static Option<bool> DryRunOption() =>
        new("--dry-run") { Description = "Do all the work and print the counts, but keep nothing" };

    /// <summary>Opens the site with its directory, shows the import's progress, and prints its report.</summary>
    public static async Task<int> RunAsync(
        string? data, bool dryRun, Func<IServiceProvider, ImportOptions, Task<ImportReport>> import, CancellationToken ct)
    {
        // A dry run for a site that does not exist yet must not leave one behind.
        var scratch = dryRun && DatabaseOf(data) is { Kind: DatabaseKind.Sqlite } own
            && !File.Exists(new SqliteConnectionStringBuilder(own.ConnectionString).DataSource)
            ? Directory.CreateTempSubdirectory("uar-dry-run-")
            : null;
        try
        {
            return await StoredSite.UseAsync(scratch?.FullName ?? data, mayCreate: true, withDirectory: true, async services =>
            {
                await services.GetRequiredService<AuditSeals>().RequireKeyAsync(ct);
                if (services.GetRequiredService<ServerSettings>().Ldap is null)
                {
                    await Console.Error.WriteLineAsync(
                        "warning: LDAP_URL is not set, so accounts are looked for in the built-in directory.");
                }

                var report = await ImportOutput.WithProgressAsync(progress => import(services, new ImportOptions(dryRun, progress)));
                ImportOutput.Print(report, services.GetRequiredService<SiteSettings>());
                return ExitCodes.Done;
            }, ct);
        }
        finally
        {
            SqliteConnection.ClearAllPools();
            scratch?.Delete(recursive: true);
        }
    }

    private static DatabaseSettings DatabaseOf(string? data) =>
        ReadSettings.From(SettingSources.Load(), HostMode.Serve, data).Core.Database;

    private static Command Portal()
    {
        var from = new Option<string>("--from")
        {
            Description = "The portal's database. It is only read",
            HelpName = "DATABASE_URL",
            Required = true,
        };
        var (dryRun, data) = (DryRunOption(), CommandLine.DataOption(".uar/data"));
        var command = new Command("portal", "Import a UAR Portal's database.") { from, dryRun, data };
        command.SetAction(async (call, ct) =>
        {
            await using var source = await PortalSource.OpenAsync(ConnectionOf(call.GetRequiredValue(from)), ct);
            return await RunAsync(
                call.GetValue(data), call.GetValue(dryRun),
                (services, options) => services.GetRequiredService<ImportPortal>().RunAsync(source, options, ct), ct);
        });
        return command;
    }

    private static string ConnectionOf(string url)
    {
        try
        {
            return ConnectionUrls.Postgres(url);
        }
        catch (FormatException error)
        {
            throw RefusalException.Invalid("from", $"--from {error.Message}");
        }
    }
}

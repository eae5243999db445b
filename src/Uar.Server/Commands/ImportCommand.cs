using System.CommandLine;
using Microsoft.Data.Sqlite;
using Npgsql;
using Uar.Core.Audit;
using Uar.Core.Errors;
using Uar.Core.Importing;
using Uar.Core.Importing.Portal;
using Uar.Core.Settings;
using Uar.Server.Settings;

namespace Uar.Server.Commands;

/// <summary>Moves another system's records into a site.</summary>
internal static class ImportCommand
{
    public static Command Create() => new("import", "Move in from another system, with all history.") { Portal(), ImportSponsoredCommand.Create() };

    public static Option<bool> DryRunOption() => new("--dry-run") { Description = "Do all the work and print the counts, but keep nothing" };

    /// <summary>Opens the site with its directory, shows the import's progress, and prints its report.</summary>
    public static async Task<int> RunAsync(string? data, bool dryRun, Func<IServiceProvider, ImportOptions, Task<ImportReport>> import, CancellationToken ct)
    {
        // A dry run for a site that does not exist yet must not leave one behind.
        var scratch = dryRun && DatabaseOf(data) is { Kind: DatabaseKind.Sqlite } own && !File.Exists(new SqliteConnectionStringBuilder(own.ConnectionString).DataSource)
            ? Directory.CreateTempSubdirectory("uar-dry-run-")
            : null;
        try
        {
            return await StoredSite.UseAsync(scratch?.FullName ?? data, mayCreate: true, withDirectory: true, async services =>
            {
                await services.GetRequiredService<AuditSeals>().RequireKeyAsync(ct);
                ImportOutput.Print(await ImportOutput.WithProgressAsync(progress => import(services, new ImportOptions(dryRun, progress))));
                return ExitCodes.Done;
            }, ct);
        }
        finally
        {
            SqliteConnection.ClearAllPools();
            scratch?.Delete(recursive: true);
        }
    }

    private static DatabaseSettings DatabaseOf(string? data) => ReadSettings.From(SettingSources.Load(), HostMode.Serve, data).Core.Database;

    private static Command Portal()
    {
        var from = new Option<string>("--from") { Description = "The portal's database. It is only read", HelpName = "DATABASE_URL", Required = true };
        var (dryRun, data) = (DryRunOption(), CommandLine.DataOption(".uar/data"));
        var command = new Command("portal", "Import a UAR Portal's database.") { from, dryRun, data };
        command.SetAction(async (call, ct) =>
        {
            var portal = ConnectionOf(call.GetRequiredValue(from));
            RefuseAsOwnDatabase(portal, call.GetValue(data));
            await using var source = await PortalSource.OpenAsync(portal, ct);
            return await RunAsync(
                call.GetValue(data), call.GetValue(dryRun), (services, options) => services.GetRequiredService<ImportPortal>().RunAsync(source, options, ct), ct);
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

    /// <summary>The portal's .env, used unchanged, would have Uar make its tables among the portal's.</summary>
    private static void RefuseAsOwnDatabase(string portal, string? data)
    {
        static (string?, int, string?, string) PlaceOf(NpgsqlConnectionStringBuilder url) => (url.Host, url.Port, url.Database, url.SearchPath ?? "public");

        var own = DatabaseOf(data);
        if (own.Kind == DatabaseKind.Postgres && PlaceOf(new(own.ConnectionString)) == PlaceOf(new(portal)))
        {
            throw RefusalException.Invalid(
                "from", "DATABASE_URL names the portal's own database, which an import must leave untouched. Give Uar another one, or unset it for SQLite.");
        }
    }
}

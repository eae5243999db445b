using System.CommandLine;
using System.Globalization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Server.Backups;
using Uar.Server.Hosting;
using Uar.Server.Settings;

namespace Uar.Server.Commands;

/// <summary><c>uar backup</c> and <c>uar restore</c>.</summary>
internal static class BackupCommands
{
    public const string Held = "No access is given until an admin has seen the differences, at /admin/restore.";

    private const string NeedsSecret = "The site's ENCRYPTION_SECRET comes from its settings and is not in the backup.";

    public static Command Backup() => Create(
        "backup", "Save SQLite and the generated key in one file, also while the server runs.",
        "A new file, or a folder for one", (file, data) =>
        {
            var now = TimeProvider.System.GetUtcNow();
            var path = Directory.Exists(file)
                ? Path.Combine(file, $"uar-{now.ToString("yyyyMMdd-HHmmss", CultureInfo.InvariantCulture)}.zip")
                : file;
            var label = BackUp.Run(data, path, now);
            Console.WriteLine($"Saved {data.FullPath} as {path}.");
            Console.WriteLine(label.NeedsSecret ? $"{NeedsSecret} Keep it too." : "It holds the site's key, so keep it private.");
        });

    public static Command Restore() => Create(
        "restore", "Put a backup into a data folder that holds no site.", "What `uar backup` wrote", (file, data) =>
        {
            var label = Backups.Restore.Run(file, data);
            Console.WriteLine($"Restored the site as it was at {label.MadeAt:u} into {data.FullPath}.");
            Console.WriteLine(Held);
            if (label.NeedsSecret)
            {
                Console.WriteLine($"{NeedsSecret} Start the server with the same one.");
            }
        });

    private static Command Create(string name, string description, string fileDescription, Action<string, DataFolder> run)
    {
        var file = new Argument<string>("FILE") { Description = fileDescription };
        var data = CommandLine.DataOption(".uar/data");
        var command = new Command(name, description) { file, data };
        command.SetAction(call =>
        {
            var settings = ReadSettings.From(SettingSources.Load(), HostMode.Serve, call.GetValue(data));
            if (!CommandLine.ReportProblems([.. settings.Problems.Where(problem => problem.Name is "DATABASE_URL" or "SECRETS_DIR")]))
            {
                return ExitCodes.BadCall;
            }

            if (settings.Core.Database.Kind != DatabaseKind.Sqlite)
            {
                throw RefusalException.Invalid(
                    "DATABASE_URL",
                    $"`uar {name}` is for SQLite, but DATABASE_URL is set. Use pg_dump and pg_restore (docs/deployment.md).");
            }

            try
            {
                var path = call.GetRequiredValue(file);
                run(string.IsNullOrWhiteSpace(path) ? throw RefusalException.Invalid("file", "FILE needs a value.") : path, settings.Data);
                return ExitCodes.Done;
            }
            catch (IOException error)
            {
                Console.Error.WriteLine($"The {name} failed: {error.Message}");
                return ExitCodes.Failed;
            }
        });
        return command;
    }
}

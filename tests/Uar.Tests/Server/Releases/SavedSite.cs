using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Server.Backups;
using Uar.Server.Hosting;
using Uar.Server.Security;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>A release's database, saved as docs/deployment.md says, and the notes that say what is in it.</summary>
public sealed record SavedSite
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { WriteIndented = true };

    /// <summary>The site's time when it was saved.</summary>
    public DateTimeOffset At { get; init; }

    /// <summary>Made for this file, and good for nothing else.</summary>
    public string Secret { get; init; } = "";

    /// <summary>Ids, by the state that each request was left in.</summary>
    public SortedDictionary<string, string> Requests { get; init; } = [];

    /// <summary>All else that a check needs to know: other ids, comments, and what people and systems still have in their hands.</summary>
    public SortedDictionary<string, string> Facts { get; init; } = [];

    /// <summary>How many jobs of each kind are in the queues.</summary>
    public SortedDictionary<string, int> Jobs { get; init; } = [];

    public static SavedSite Read(ReleaseFolder release, DatabaseKind kind) =>
        JsonSerializer.Deserialize<SavedSite>(File.ReadAllText(release.PathOf(NotesOf(kind))), Json)!;

    public async Task SaveAsync(TestSite site)
    {
        var kind = site.Setup.Database;
        var file = ReleaseFolder.NewFile(BackupOf(kind));
        if (site.DatabaseUrl is { } url)
        {
            await RunAsync("pg_dump", "--format=custom", $"--file={file}", url);
        }
        else
        {
            BackUp.Run(new DataFolder(site.DataFolder), file, At);
        }

        await File.WriteAllTextAsync(ReleaseFolder.NewFile(NotesOf(kind)), JsonSerializer.Serialize(this, Json) + "\n");
    }

    /// <summary>Also sets the site's clock to the moment of saving, so that no deadline has passed, whatever today is.</summary>
    public async Task RestoreAsync(ReleaseFolder release, TestDatabase empty)
    {
        var (file, data) = (release.PathOf(BackupOf(empty.Settings.Kind)), new DataFolder(empty.Folder));
        if (empty.Url is { } url)
        {
            await RunAsync("pg_restore", "--no-owner", "--single-transaction", $"--dbname={url}", file);
            data.Write(SiteKey.FileName, Secret);

            // The site is upgraded, not restored, so it must not notice that its tables have moved. Release 0.1.0 has no such note.
            await using var db = empty.Open();
            await db.Database.ExecuteSqlRawAsync("""
                DO $$ BEGIN
                    IF to_regclass('"SiteFacts"') IS NOT NULL THEN DELETE FROM "SiteFacts" WHERE "Name" = 'database'; END IF;
                END $$
                """);
        }
        else
        {
            // The site is upgraded, and has not lost any time.
            Restore.Run(file, data);
            File.Delete(data.PathOf(Restore.Marker));
        }

        data.Write("clock-offset", (At - DateTimeOffset.UtcNow).ToString("c", CultureInfo.InvariantCulture));
    }

    private static string BackupOf(DatabaseKind kind) => kind == DatabaseKind.Sqlite ? "sqlite.zip" : "postgres.dump";

    private static string NotesOf(DatabaseKind kind) => Path.ChangeExtension(BackupOf(kind), "json");

    public static async Task RunAsync(string program, params string[] arguments)
    {
        try
        {
            using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true })!;
            var errors = await process.StandardError.ReadToEndAsync();
            await process.WaitForExitAsync();
            Assert.True(process.ExitCode == 0, errors);
        }
        catch (Win32Exception)
        {
            throw TestServices.Missing($"Needs {program}, from PostgreSQL's client programs.");
        }
    }
}

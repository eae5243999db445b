using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Server.Backups;
using Uar.Server.Hosting;
using Uar.Server.Security;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Deployment;

public sealed class BackupTests : IDisposable
{
    private const string Secret = "the secret of the small site";

    private readonly DataFolder _folder = new(Directory.CreateTempSubdirectory("uar-backup-").FullName);

    private string Zip => _folder.PathOf("backup.zip");

    private DataFolder Target => new(_folder.PathOf("restored"));

    public void Dispose() => Directory.Delete(_folder.FullPath, recursive: true);

    [Fact]
    public async Task A_backup_of_a_running_site_restores_with_its_key_and_the_waiting_request_finishes()
    {
        await using var first = await Campus.StartAsync();
        var id = await first.AskAndConfirmAsync("ada@example.edu");

        // Another writer is in the middle of a transaction, which the backup must neither wait for nor hold.
        await first.Site.DbAsync(async db =>
        {
            await using var unfinished = await db.Database.BeginTransactionAsync();
            await db.Requests.ExecuteUpdateAsync(request => request.SetProperty(each => each.Status, "half-written"));
            return BackUp.Run(new DataFolder(first.Site.DataFolder), _folder.PathOf("during-a-write.zip"), DateTimeOffset.UtcNow);
        });
        Restore.Run(_folder.PathOf("during-a-write.zip"), Target);
        Assert.Equal("pending_student_directors", Ask(Target, "SELECT Status FROM Requests"));

        Directory.CreateDirectory(_folder.PathOf("nightly"));
        Assert.Contains(
            "holds the site's key", await UarProcess.RunAsync(0, _folder.FullPath, $"backup nightly --data {first.Site.DataFolder}"));
        var file = Assert.Single(Directory.GetFileSystemEntries(_folder.PathOf("nightly")));
        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(file) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
        await using var second = await Campus.StartAsync(new SiteSetup
        {
            Fill = empty => UarProcess.RunAsync(0, _folder.FullPath, $"restore {file} --data {empty.Folder}"),
        });

        var admin = await second.As("admin");
        await Eventually.TrueAsync(async () => (await Visit.OpenAsync(admin, "/admin/restore")).Text.Contains("Give access again"));
        (await (await Visit.OpenAsync(admin, "/admin/restore")).SubmitAsync()).Expect(200);
        (await second.DecideAsync("director", id)).Expect(200);
        await second.WaitForStatusAsync(id, "approved");
        (await second.ActivateAsync(id, "Tr1cky-Enough-Pass!")).Expect(200);
        var log = await second.Site.UseAsync((ChainCheck check) => check.RunAsync(null, default));
        Assert.Null(log.Fault);
        Assert.Equal("wal", Ask(new DataFolder(second.Site.DataFolder), "PRAGMA journal_mode"));
    }

    [Theory]
    [InlineData(Secret, false)]
    [InlineData("one that ENCRYPTION_SECRET has replaced", true)]
    [InlineData(null, true)]
    public void A_backup_says_when_the_secret_in_use_is_not_the_generated_one(string? generated, bool needsSecret)
    {
        Assert.Equal(needsSecret, BackUp.Run(SmallSite(generated), Zip, DateTimeOffset.UtcNow).NeedsSecret);

        Assert.Equal(needsSecret, Restore.Run(Zip, Target).NeedsSecret);
        Assert.Equal(generated, Target.Read(SiteKey.FileName));
    }

    [Fact]
    public void A_backup_with_a_byte_changed_or_cut_short_is_refused_or_restores_the_same_site()
    {
        BackUp.Run(SmallSite(), Zip, DateTimeOffset.UtcNow);
        Restore.Run(Zip, Target);
        var (sound, database) = (File.ReadAllBytes(Zip), File.ReadAllBytes(Target.PathOf(DataFolder.DatabaseName)));
        var changed = Enumerable.Range(0, sound.Length).Where(place => place % 4 == 0)
            .Select(place => (byte[])[.. sound[..place], (byte)~sound[place], .. sound[(place + 1)..]]).ToList();
        var refused = 0;

        foreach (var damaged in changed.Concat([[], sound[..^1], sound[..(sound.Length / 2)], database]))
        {
            Directory.Delete(Target.FullPath, recursive: true);
            File.WriteAllBytes(Zip, damaged);
            try
            {
                Restore.Run(Zip, Target);
                Assert.Equal(database, File.ReadAllBytes(Target.PathOf(DataFolder.DatabaseName)));
                Assert.Equal(Secret, Target.Read(SiteKey.FileName));
            }
            catch (RefusalException refusal)
            {
                refused++;
                Assert.Contains("is damaged, or is no backup", refusal.Message);
                Assert.Equal([Target.PathOf("lock")], Directory.GetFileSystemEntries(Target.FullPath));
            }
        }

        Assert.True(refused > changed.Count / 2);
    }

    [Fact]
    public void A_backup_of_a_newer_release_is_refused()
    {
        BackUp.Run(SmallSite(), Zip, DateTimeOffset.UtcNow);
        using (var zip = ZipFile.Open(Zip, ZipArchiveMode.Update))
        using (var entry = zip.GetEntry("uar-backup.json")!.Open())
        {
            var manifest = JsonNode.Parse(entry)!;
            manifest["label"]!["release"] = $"{Release.Current.Major + 1}.0.0";
            entry.SetLength(0);
            entry.Write(Encoding.UTF8.GetBytes(manifest.ToJsonString()));
        }

        Assert.Contains($"was made by Uar {Release.Current.Major + 1}.0.0", Refusal(() => Restore.Run(Zip, Target)));
    }

    [Theory]
    [InlineData("uar.db")]
    [InlineData("uar.db-wal")]
    [InlineData(SiteKey.FileName)]
    public void A_restore_overwrites_nothing(string name)
    {
        BackUp.Run(SmallSite(), Zip, DateTimeOffset.UtcNow);
        Target.Write(name, "another site's");

        Assert.Contains($"{name} exists already", Refusal(() => Restore.Run(Zip, Target)));

        Assert.Equal("another site's", Target.Read(name));
        Assert.Equal(new[] { "lock", name }.Order(), Directory.GetFileSystemEntries(Target.FullPath).Select(Path.GetFileName).Order());
    }

    [Fact]
    public async Task A_restore_is_refused_while_a_server_holds_the_folder_and_both_commands_refuse_PostgreSQL()
    {
        var site = SmallSite();
        BackUp.Run(site, Zip, DateTimeOffset.UtcNow);
        using var server = site.Claim();
        Dictionary<string, string?> postgres = new() { ["DATABASE_URL"] = "postgres://db.invalid/uar" };

        Assert.Contains("Another Uar is using", await UarProcess.RunAsync(1, _folder.FullPath, "restore backup.zip --data site"));
        Assert.Contains("pg_dump", await UarProcess.RunAsync(2, _folder.FullPath, "backup other.zip --data site", postgres));
        Assert.Contains("pg_restore", await UarProcess.RunAsync(2, _folder.FullPath, "restore backup.zip", postgres));
    }

    [Fact]
    public void A_backup_that_cannot_be_made_says_why_and_leaves_nothing()
    {
        var (site, now) = (SmallSite(), DateTimeOffset.UtcNow);
        File.WriteAllText(_folder.PathOf("taken.zip"), "");

        Assert.Contains("There is no database", Refusal(() => BackUp.Run(Target, Zip, now)));
        Assert.Contains("There is no folder", Refusal(() => BackUp.Run(site, Target.PathOf("backup.zip"), now)));
        Assert.Contains("exists already", Refusal(() => BackUp.Run(site, _folder.PathOf("taken.zip"), now)));
        var database = File.ReadAllBytes(site.PathOf(DataFolder.DatabaseName));
        database.AsSpan(database.Length / 2).Fill(0xFF);
        File.WriteAllBytes(site.PathOf(DataFolder.DatabaseName), database);
        Assert.Contains("The database is damaged", Refusal(() => BackUp.Run(site, Zip, now)));

        Assert.Equal(["site", "taken.zip"], Directory.GetFileSystemEntries(_folder.FullPath).Select(Path.GetFileName).Order());
    }

    private static string Refusal(Action action) => Assert.Throws<RefusalException>(action).Message;

    private static object? Ask(DataFolder site, string sql)
    {
        using var connection = new SqliteConnection($"Data Source={site.PathOf(DataFolder.DatabaseName)};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
    }

    /// <summary>The least that can be saved: one event, signed with <see cref="Secret"/>.</summary>
    private DataFolder SmallSite(string? generatedSecret = Secret)
    {
        var site = new DataFolder(_folder.PathOf("site"));
        site.Create();
        var entry = new AuditEvent
        {
            Type = "test",
            At = DateTimeOffset.UnixEpoch,
            TargetKind = "site",
            TargetId = "*",
            Channel = "command",
        };
        var signature = new AuditKeys(() => [new SiteKey(Secret).For(SiteKey.Audit)]).SignatureOf(entry);
        Ask(site, $"CREATE TABLE AuditEvents AS SELECT 1 AS Id, '{signature}' AS Signature");
        if (generatedSecret is not null)
        {
            site.Write(SiteKey.FileName, generatedSecret);
        }

        return site;
    }
}

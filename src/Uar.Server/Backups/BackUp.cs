using Microsoft.Data.Sqlite;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Server.Hosting;
using Uar.Server.Security;

namespace Uar.Server.Backups;

/// <summary>Saves a SQLite site as it is at one instant, without holding up its server. It migrates nothing.</summary>
public static class BackUp
{
    public static BackupLabel Run(DataFolder data, string file, DateTimeOffset now)
    {
        if (!File.Exists(data.PathOf(DataFolder.DatabaseName)))
        {
            throw RefusalException.Invalid("data", $"There is no database in {data.FullPath}. Name the site's folder with --data.");
        }

        if (File.Exists(file))
        {
            throw RefusalException.Conflict($"{file} exists already. Choose another name, or give a folder.");
        }

        if (Path.GetDirectoryName(Path.GetFullPath(file)) is var folder && !Directory.Exists(folder))
        {
            throw RefusalException.Invalid("file", $"There is no folder {folder}.");
        }

        // The backup is built in a temporary folder, and moved to its name only when complete.
        var draft = new DataFolder($"{file}.{Ids.New()}.partial");
        draft.Create(advice: "Give a folder that this user may write to.");
        try
        {
            CopyDatabase(data, draft);
            var secret = data.Read(SiteKey.FileName);
            if (secret is not null)
            {
                draft.Write(SiteKey.FileName, secret);
            }

            var label = new BackupLabel(Release.Current, now, NeedsSecret: IsSignedWithAnother(secret, draft));
            using (var zip = draft.Open("zip"))
            {
                BackupFile.Pack(draft, label, zip);
                zip.Flush(flushToDisk: true);
            }

            File.Move(draft.PathOf("zip"), file);
            return label;
        }
        finally
        {
            Directory.Delete(draft.FullPath, recursive: true);
        }
    }

    private static void CopyDatabase(DataFolder data, DataFolder draft)
    {
        const string Damaged = "The database is damaged, so no backup was made. Keep your earlier ones.";
        try
        {
            Ask(data, "VACUUM INTO $copy", new SqliteParameter("$copy", draft.PathOf(DataFolder.DatabaseName)));

            // VACUUM INTO does not keep WAL mode, which lets readers and the writer work at the same time.
            Ask(draft, "PRAGMA journal_mode=WAL");
            if (Ask(draft, "PRAGMA integrity_check(1)") is var finding and not "ok")
            {
                throw RefusalException.Conflict($"{Damaged} {finding}");
            }
        }
        catch (SqliteException error) when (error.SqliteErrorCode is SQLitePCL.raw.SQLITE_CORRUPT or SQLitePCL.raw.SQLITE_NOTADB)
        {
            throw new RefusalException(RefusalKind.Conflict, $"{Damaged} {error.Message}", error);
        }
    }

    /// <summary>
    /// Whether the audit log is signed with a secret other than the data folder's. This shell may lack the server's settings.
    /// </summary>
    private static bool IsSignedWithAnother(string? secret, DataFolder draft) =>
        new AuditKeys(() => secret is null ? [] : [new SiteKey(secret).For(SiteKey.Audit)])
            .IsForeign(Ask(draft, "SELECT Signature FROM AuditEvents ORDER BY Id DESC LIMIT 1"));

    private static string? Ask(DataFolder folder, string sql, params SqliteParameter[] parameters)
    {
        var source = new SqliteConnectionStringBuilder { DataSource = folder.PathOf(DataFolder.DatabaseName), Pooling = false };
        using var connection = new SqliteConnection(source.ConnectionString);
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        command.Parameters.AddRange(parameters);
        return command.ExecuteScalar() as string;
    }
}

using Uar.Core.Platform.Errors;
using Uar.Server.Hosting;
using Uar.Server.Security;

namespace Uar.Server.Backups;

/// <summary>Puts a backup into a data folder that holds no site. It overwrites nothing; the next start migrates.</summary>
public static class Restore
{
    /// <summary>
    /// The file that tells the next start of the restore. The database cannot record it, as it may be of an older release.
    /// </summary>
    public const string Marker = "restored";

    public static BackupLabel Run(string file, DataFolder data)
    {
        if (!File.Exists(file))
        {
            throw RefusalException.Invalid("file", $"There is no file {file}.");
        }

        using var claim = data.Claim();

        // SQLite would also apply a journal that another database left behind.
        if (Directory.EnumerateFiles(data.FullPath, $"{DataFolder.DatabaseName}*").Order().FirstOrDefault() is { } database)
        {
            throw InTheWay(database);
        }

        var draft = new DataFolder(data.PathOf("restoring"));
        draft.Create();
        try
        {
            // Removes what an interrupted restore left here.
            Array.ForEach(Directory.GetFiles(draft.FullPath), File.Delete);
            var label = BackupFile.Unpack(file, draft);
            if (draft.Read(SiteKey.FileName) is { } secret && data.ReadOrMake(SiteKey.FileName, () => secret) != secret)
            {
                throw InTheWay(data.PathOf(SiteKey.FileName));
            }

            data.Write(Marker, "");
            File.Move(draft.PathOf(DataFolder.DatabaseName), data.PathOf(DataFolder.DatabaseName));
            return label;
        }
        finally
        {
            Directory.Delete(draft.FullPath, recursive: true);
        }
    }

    private static RefusalException InTheWay(string path) => RefusalException.Conflict(
        $"{path} exists already, and a restore overwrites nothing. Move that folder aside, or choose another with --data.");
}

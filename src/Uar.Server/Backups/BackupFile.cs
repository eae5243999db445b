using System.IO.Compression;
using System.Security.Cryptography;
using System.Text.Json;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Server.Hosting;
using Uar.Server.Security;

namespace Uar.Server.Backups;

/// <param name="NeedsSecret">True when the site's secret came from its settings, and so is not in the backup.</param>
public sealed record BackupLabel(Version Release, DateTimeOffset MadeAt, bool NeedsSecret);

/// <summary>A zip of the database, the generated secret and a manifest. Later releases must go on reading it.</summary>
public static class BackupFile
{
    private const string ManifestName = "uar-backup.json";

    private static readonly string[] Names = [DataFolder.DatabaseName, SiteKey.FileName];

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    internal static void Pack(DataFolder folder, BackupLabel label, Stream target)
    {
        var files = Names.Where(name => File.Exists(folder.PathOf(name))).ToDictionary(name => name, name => HashOf(folder.PathOf(name)));
        using var zip = new ZipArchive(target, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var name in files.Keys)
        {
            zip.CreateEntryFromFile(folder.PathOf(name), name);
        }

        using var manifest = zip.CreateEntry(ManifestName).Open();
        JsonSerializer.Serialize(manifest, new Manifest(label, files), Json);
    }

    /// <summary>Refuses a file that is not, byte for byte, what this release or an earlier one packed.</summary>
    internal static BackupLabel Unpack(string path, DataFolder folder)
    {
        try
        {
            using var zip = ZipFile.OpenRead(path);
            var (label, files) = ReadManifest(zip);
            if (label.Release > Release.Current)
            {
                throw RefusalException.Invalid(
                    "file",
                    $"{path} was made by Uar {label.Release}, and this is {Release.Current}. Restore it with that release or a later one.");
            }

            foreach (var name in Names.Where(name => name == DataFolder.DatabaseName
                || files.ContainsKey(name) || zip.GetEntry(name) is not null))
            {
                using (var entry = Open(zip, name))
                using (var copy = folder.Open(name))
                {
                    entry.CopyTo(copy);
                    copy.Flush(flushToDisk: true);
                }

                // .NET does not compare a zip's own checksums.
                if (HashOf(folder.PathOf(name)) != files.GetValueOrDefault(name))
                {
                    throw new InvalidDataException($"Its {name} differs from the one that was saved.");
                }
            }

            return label;
        }
        catch (Exception error) when (error is InvalidDataException or JsonException or EndOfStreamException)
        {
            throw RefusalException.Invalid("file", $"{path} is damaged, or is no backup of Uar. {error.Message}");
        }
    }

    private static Manifest ReadManifest(ZipArchive zip)
    {
        using var entry = Open(zip, ManifestName);
        return JsonSerializer.Deserialize<Manifest>(entry, Json) ?? throw new InvalidDataException($"Its {ManifestName} is empty.");
    }

    private static Stream Open(ZipArchive zip, string name) =>
        zip.GetEntry(name)?.Open() ?? throw new InvalidDataException($"It holds no {name}.");

    private static string HashOf(string path)
    {
        using var file = File.OpenRead(path);
        return Convert.ToHexStringLower(SHA256.HashData(file));
    }

    /// <param name="Files">The SHA-256 of each.</param>
    private sealed record Manifest(BackupLabel Label, Dictionary<string, string> Files);
}

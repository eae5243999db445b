using System.Text;
using System.Text.Json;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Processes.Catalogue;
using Uar.Workflows.Forms;
using Uar.Workflows.Reading;

namespace Uar.Core.Processes.Configuration;

/// <summary>A site's configuration as files. Reading it needs no site.</summary>
/// <param name="Exported">The stamp that each item had on the site at the last export into this folder, by path.</param>
/// <param name="Faults">Each with its file and line.</param>
public sealed record ConfigFolder(List<ConfigItem> Items, IReadOnlyDictionary<string, string> Exported, List<string> Faults)
{
    public const string LockName = "uar.lock";

    private const int MostFiles = 10_000;

    /// <summary>The subfolders and their file extensions, in the order in which they are best applied.</summary>
    private static readonly (string Folder, string[] Endings)[] Parts =
    [
        (ConfigItem.Templates, [".md"]), (ConfigItem.Terms, [".yaml", ".yml"]), (ConfigItem.Workflows, [".bpmn"]),
        (ConfigItem.Resources, [".yaml", ".yml"]), (ConfigItem.Reviews, [".yaml", ".yml"]),
    ];

    public static ConfigFolder Read(string root)
    {
        var files = (
            from part in Parts
            let folder = Path.Combine(root, part.Folder)
            where Directory.Exists(folder)
            from file in Directory.EnumerateFiles(folder).Order(StringComparer.Ordinal)
            where part.Endings.Contains(Path.GetExtension(file).ToLowerInvariant()) && !Path.GetFileName(file).StartsWith('.')
            select (part.Folder, File: file)).ToList();
        if (files.Count > MostFiles)
        {
            throw RefusalException.Invalid("DIR", $"{root} has more than {MostFiles:N0} files.");
        }

        var read = new ConfigFolder([], ReadLock(root), []);
        files.ForEach(each => read.Add(each.Folder, each.File));
        read.Faults.AddRange(
            from same in read.Items.GroupBy(item => item.Path)
            from item in same.Skip(1)
            select item.FaultAt(field: null, $"{same.First().Source?.File} describes '{item.Key}' too. Keep one."));
        return read;
    }

    /// <summary>
    /// Writes the items into the folder. A file that already matches keeps its comments. An unedited file whose item is gone from the site
    /// is deleted.
    /// </summary>
    /// <returns>How many files were written or deleted.</returns>
    public static int Write(string root, List<ConfigItem> items)
    {
        var (earlier, paths) = (Read(root), items.Select(item => item.Path).ToHashSet());
        var files = earlier.Items.DistinctBy(item => item.Path).ToDictionary(item => item.Path);
        var changed = items.FindAll(item => files.GetValueOrDefault(item.Path)?.Text != item.Text);
        foreach (var item in changed)
        {
            var folder = Path.GetDirectoryName(item.Path)!;
            var hint = ConfigItem.YamlTypes.ContainsKey(folder) ? $"# yaml-language-server: $schema=../schemas/{folder}.json\n" : "";
            Save(
                files.GetValueOrDefault(item.Path)?.Source?.File ?? Path.Combine(root, item.Path),
                item.Value as byte[] ?? Encoding.UTF8.GetBytes(hint + item.Text));
        }

        var gone = files.Values.Where(item => !paths.Contains(item.Path) && earlier.IsAsExported(item))
            .ToList();
        gone.ForEach(item => File.Delete(item.Source!.Value.File));
        foreach (var (folder, type) in ConfigItem.YamlTypes)
        {
            Save(Path.Combine(root, "schemas", $"{folder}.json"), Encoding.UTF8.GetBytes(YamlFile.SchemaOf(type)));
        }

        var hashes = string.Concat(items.OrderBy(item => item.Path, StringComparer.Ordinal).Select(item => $"{item.Stamp} {item.Path}\n"));
        Save(
            Path.Combine(root, LockName),
            Encoding.UTF8.GetBytes($"# What the site had at the export. By it, uar apply knows what has changed there since.\n{hashes}"));
        return changed.Count + gone.Count;
    }

    public bool IsAsExported(ConfigItem file) => Exported.GetValueOrDefault(file.Path)?.Split('-')[0] == file.Hash;

    private static void Save(string file, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(file))!);
        File.WriteAllBytes(file, bytes);
    }

    private static Dictionary<string, string> ReadLock(string root) =>
        (File.Exists(Path.Combine(root, LockName)) ? File.ReadAllLines(Path.Combine(root, LockName)) : [])
        .Select(line => line.Split(' ', 2)).Where(words => words is [not "#", _]).DistinctBy(words => words[1])
        .ToDictionary(words => words[1], words => words[0]);

    private static (ConfigItem Item, Dictionary<string, int> Lines) ReadItem(string folder, string file)
    {
        // One byte past the largest limit is enough for each reader to refuse the file.
        using var stream = File.OpenRead(file);
        var (bytes, key) = (new byte[Math.Min(stream.Length, BpmnReader.MostBytes + 1)], Path.GetFileNameWithoutExtension(file));
        stream.ReadExactly(bytes);
        switch (folder)
        {
            case ConfigItem.Resources:
                var (resource, lines) = YamlFile.Read<ResourceChanges>(bytes, "resource");
                return (resource.Key ?? key) == key
                    ? (ConfigItem.Of(key, resource), lines)
                    : throw new UnreadableJsonException($"The key must be the file's name, '{key}'.", lines["key"]);
            case ConfigItem.Terms:
                var term = YamlFile.Read<TermFile>(bytes, "term");
                return (ConfigItem.Of(key, term.Value), term.Lines);
            case ConfigItem.Reviews:
                var review = YamlFile.Read<ScheduleFile>(bytes, "review");
                return (ConfigItem.Of(review.Value, LengthOf(review.Value.Due, review.Lines["due"])), review.Lines);
            case ConfigItem.Templates:
                return (ConfigItem.Of(MailTemplates.Parse(key, JsonFile.TextOf(bytes, "mail template"))), new()
                {
                    ["subject"] = 1,
                    ["body"] = 3,
                });
            default:
                return (ConfigItem.Of(BpmnReader.Read(bytes).Key, bytes), []);
        }
    }

    /// <summary>
    /// Parses how long a review runs. Months are refused: their length would depend on the day on which the file is applied.
    /// </summary>
    private static TimeSpan LengthOf(string due, int line) => TypedDuration.TryParse(due.Trim(), out var length) && !length.FollowsCalendar
        ? length.AddTo(DateTimeOffset.UnixEpoch) - DateTimeOffset.UnixEpoch
        : throw new UnreadableJsonException("Say in days or weeks how long each review runs, such as 14 days.", line);

    private void Add(string folder, string file)
    {
        try
        {
            var (item, lines) = ReadItem(folder, file);
            Items.Add(item with { Source = (file, lines) });
        }
        catch (Exception error) when (error is UnreadableJsonException or UnreadableWorkflowException or RefusalException or IOException)
        {
            var line = (error as UnreadableJsonException)?.Line ?? (error as UnreadableWorkflowException)?.Line ?? 1;
            Faults.Add($"{file}:{Math.Max(line, 1)}: error: {error.Message}");
        }
    }
}

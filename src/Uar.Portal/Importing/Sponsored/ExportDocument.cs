using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Uar.Portal.Importing.Sponsored;

/// <summary>
/// A MongoDB document with its Extended JSON unwrapped, so that every plain value is text. It remembers which fields were asked
/// for and which could not be read.
/// </summary>
public sealed partial class ExportDocument
{
    private const int LongestShown = 60;

    private static readonly string[] Wrappers = ["$oid", "$date", "$numberInt", "$numberLong", "$numberDouble", "$numberDecimal"];

    private readonly Dictionary<string, object?> _fields = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _asked = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<(string Text, string? Value)> _doubts;
    private readonly string _path;

    private ExportDocument(string path, List<(string, string?)> doubts) => (_path, _doubts) = (path, doubts);

    /// <summary>The values that were not understood, in the whole document.</summary>
    public IReadOnlyList<(string Text, string? Value)> Doubts => _doubts;

    /// <summary>The paths of the fields that hold something, and that nobody asked for.</summary>
    public IEnumerable<string> Unread => _fields.Where(each => each.Value is not null).SelectMany(each => _asked.Contains(each.Key)
        ? Items(each.Value).OfType<ExportDocument>().SelectMany(part => part.Unread)
        : [Shown(_path + each.Key)]);

    public static ExportDocument Of(JsonElement element) => Of(element, "", []);

    /// <summary>Short and on one line, for a message.</summary>
    public static string Shown(string text) => (text.Length > LongestShown ? text[..LongestShown] + "…" : text).ReplaceLineEndings(" ");

    public bool Has(string name) => _fields.GetValueOrDefault(name) is not null;

    /// <summary>Passes over fields that are known but not needed, with all that they hold.</summary>
    public void Skip(params string[] names) => Array.ForEach(names, name => _fields.Remove(name));

    /// <summary>A list of texts comes one to a line.</summary>
    public string? Text(string name) => Ask(name) switch
    {
        null or List<object?> { Count: 0 } => null,
        var value when Items(value).All(item => item is string) => string.Join('\n', Items(value)),
        _ => Doubt<string>(name, "text"),
    };

    /// <summary>A field of the named subdocument or, if the value is plain text instead, that text.</summary>
    public string? TextOrField(string name, string field) =>
        _fields.GetValueOrDefault(name) is ExportDocument ? Part(name).Text(field) : Text(name);

    public bool Flag(string name) => Text(name)?.ToLowerInvariant() switch
    {
        null or "false" or "0" or "no" => false,
        "true" or "1" or "yes" => true,
        _ => Doubt<bool>(name, "true or false"),
    };

    /// <summary>The named subdocument; an empty one when it is missing.</summary>
    public ExportDocument Part(string name) =>
        (Ask(name) is { } value ? value as ExportDocument ?? Doubt<ExportDocument>(name, "a document") : null)
            ?? new($"{_path}{name}.", _doubts);

    public List<ExportDocument> Parts(string name)
    {
        var items = Items(Ask(name)).ToList();
        if (!items.TrueForAll(item => item is ExportDocument))
        {
            Doubt<object>(name, "a list of documents");
        }

        return [.. items.OfType<ExportDocument>()];
    }

    /// <summary>An ISO time, in UTC unless it says otherwise, or milliseconds since 1970. Day and month are never guessed.</summary>
    public DateTimeOffset? Time(string name)
    {
        if (Text(name) is not { } text)
        {
            return null;
        }

        DateTimeOffset? time = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var count)
            && count is > 0 and < 1e13
            ? DateTimeOffset.FromUnixTimeMilliseconds((long)count)
            : IsoStart().IsMatch(text)
                && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var read)
                ? DateTimeOffset.FromUnixTimeMilliseconds(read.ToUnixTimeMilliseconds())
                : null;
        return time?.Year is >= 2000 and < 2200 ? time : Doubt<DateTimeOffset?>(name, "a time such as 2019-04-01T17:30:00Z");
    }

    /// <summary>MongoDB keeps a day as an instant: midnight in UTC, or a time of that day at the site.</summary>
    public DateOnly? Day(string name, TimeZoneInfo zone) => Time(name) is not { } time ? null
        : time.TimeOfDay == TimeSpan.Zero ? DateOnly.FromDateTime(time.DateTime)
        : Text(name) is { } text && IsoStart().IsMatch(text) && !InUtc().IsMatch(text)
            ? DateOnly.Parse(text[..10], CultureInfo.InvariantCulture)
        : DateOnly.FromDateTime(TimeZoneInfo.ConvertTime(time, zone).DateTime);

    private static ExportDocument Of(JsonElement element, string path, List<(string, string?)> doubts)
    {
        var document = new ExportDocument(path, doubts);
        foreach (var member in element.EnumerateObject())
        {
            var name = Clean(member.Name) ?? "";
            document._fields[name] = Value(member.Value, $"{path}{name}.", doubts);
        }

        return document;
    }

    private static object? Value(JsonElement element, string path, List<(string, string?)> doubts) => element.ValueKind switch
    {
        JsonValueKind.Object when element.GetPropertyCount() == 1
            && element.EnumerateObject().First() is var only && Wrappers.Contains(only.Name) =>
            Value(only.Value, path, doubts),
        JsonValueKind.Object => Of(element, path, doubts),
        JsonValueKind.Array => element.EnumerateArray().Select(item => Value(item, path, doubts)).Where(item => item is not null).ToList(),
        JsonValueKind.String => Clean(element.GetString()!),
        JsonValueKind.Null => null,
        _ => element.GetRawText(),
    };

    private static string? Clean(string text) =>
        Unprintable().Replace(text.ReplaceLineEndings("\n"), "").Replace('\u00A0', ' ').Normalize().Trim() is { Length: > 0 } clean
            ? clean
            : null;

    private static List<object?> Items(object? value) => value as List<object?> ?? (value is null ? [] : [value]);

    [GeneratedRegex(@"^[0-9]{4}-[0-9]{2}-[0-9]{2}($|[T ])")]
    private static partial Regex IsoStart();

    [GeneratedRegex(@"(Z|\+00:?00)$", RegexOptions.IgnoreCase)]
    private static partial Regex InUtc();

    [GeneratedRegex(@"[\p{Cc}\u200B\uFEFF\uFFFE-[\n\t]]")]
    private static partial Regex Unprintable();

    private object? Ask(string name)
    {
        _asked.Add(name);
        return _fields.GetValueOrDefault(name);
    }

    private T? Doubt<T>(string name, string expected)
    {
        _doubts.Add(
            ($"The field {_path}{name} is not {expected}, and was read as missing.", _fields[name] is string text ? Shown(text) : null));
        return default;
    }
}

using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Uar.Workflows.Simulation;

/// <param name="line">From 1; 0 when the cause has no place in the file.</param>
public sealed class UnreadableScenarioException(string message, int line = 0) : Exception(message)
{
    public int Line { get; } = line;
}

/// <summary>Reads and writes scenarios as JSON. Comments and trailing commas are fine; a misspelt name is not.</summary>
public static partial class ScenarioFile
{
    public const int MostBytes = 1024 * 1024;
    public const string PlausibleYears = "in the years 2000 to 2999";

    private static readonly JsonSerializerOptions OneLine = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
        ReadCommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new TimeConverter(), new ZoneConverter(), new AnswerConverter() },
    };

    private static readonly JsonSerializerOptions Indented = new(OneLine) { WriteIndented = true, NewLine = "\n" };

    public static bool IsPlausible(int year) => year is >= 2000 and < 3000;

    /// <exception cref="UnreadableScenarioException">It is no scenario.</exception>
    public static Scenario Read(byte[] file) => Parse<Scenario>(Decode(file));

    /// <exception cref="UnreadableScenarioException">It is no move.</exception>
    public static ScenarioMove ReadMove(string json) => Parse<ScenarioMove>(json);

    public static string Write(Scenario scenario) => JsonSerializer.Serialize(scenario, Indented) + "\n";

    public static string Write(ScenarioMove move) => JsonSerializer.Serialize(move, OneLine);

    private static string Decode(byte[] file)
    {
        if (file.Length > MostBytes)
        {
            throw new UnreadableScenarioException("A scenario file may be at most 1 MB.");
        }

        using var reader = new StreamReader(new MemoryStream(file), Encoding.UTF8, detectEncodingFromByteOrderMarks: true);
        var text = reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        if (string.IsNullOrWhiteSpace(text))
        {
            throw new UnreadableScenarioException("The file is empty.");
        }

        return text.AsSpan().IndexOfAny('\uFFFD', '\0') is >= 0 and var at
            ? throw new UnreadableScenarioException("This is not UTF-8 text. Save the file as UTF-8.", text.AsSpan(0, at).Count('\n') + 1)
            : text;
    }

    private static T Parse<T>(string json)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(json, OneLine) ?? throw new JsonException("This holds only null.");
        }
        catch (JsonException error)
        {
            throw new UnreadableScenarioException(Explain(error), (int)(error.LineNumber ?? 0) + 1);
        }
    }

    /// <summary>The serializer's own messages speak of .NET types.</summary>
    private static string Explain(JsonException error)
    {
        var (message, place) = (error.Message, error.Path?.TrimStart('$', '.') is { Length: > 0 } path ? $"'{path}'" : "The scenario");
        bool Says(string words) => message.Contains(words, StringComparison.Ordinal);
        return Says("could not be mapped") ? $"{place} is not part of a scenario. Check its spelling."
            : Says("Duplicate propert") ? $"{place} is given twice."
            : Missing().Match(message) is { Success: true } missing ? $"{place} lacks {missing.Groups[1].Value}."
            : Says("could not be converted") || Says("allow null") || Says("setting null") ? $"{place} has the wrong kind of value."
            : Says("LineNumber:") ? $"This is not valid JSON: {message.Split(" Path:")[0].Split(" LineNumber:")[0]}"
            : message;
    }

    [GeneratedRegex(@"missing required properties[^:]*: ([^.]+)")]
    private static partial Regex Missing();
}

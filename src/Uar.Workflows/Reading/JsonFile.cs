using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Uar.Workflows.Reading;

/// <param name="line">From 1; 0 when the cause has no place in the file.</param>
public sealed class UnreadableJsonException(string message, int line = 0) : Exception(message)
{
    public int Line { get; } = line;
}

/// <summary>Reads JSON that a person has written. Comments and trailing commas are fine; a misspelt name is not.</summary>
public static partial class JsonFile
{
    public const int MostBytes = 1024 * 1024;

    public static JsonSerializerOptions Strict { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        ReadCommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <param name="what">Such as "scenario", for the messages.</param>
    /// <exception cref="UnreadableJsonException">The file cannot be read as that kind of document.</exception>
    public static T Read<T>(byte[] file, JsonSerializerOptions options, string what) => Parse<T>(TextOf(file, what), options, what);

    /// <inheritdoc cref="Read"/>
    public static string TextOf(byte[] file, string what)
    {
        if (file.Length > MostBytes)
        {
            throw new UnreadableJsonException($"A {what} file may be at most 1 MB.");
        }

        using var reader = new StreamReader(new MemoryStream(file), Encoding.UTF8, detectEncodingFromByteOrderMarks: true);
        var text = reader.ReadToEnd().Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        return string.IsNullOrWhiteSpace(text) ? throw new UnreadableJsonException("The file is empty.")
            : text.AsSpan().IndexOfAny('\uFFFD', '\0') is >= 0 and var at
                ? throw new UnreadableJsonException("This is not UTF-8 text. Save the file as UTF-8.", text.AsSpan(0, at).Count('\n') + 1)
            : text;
    }

    /// <inheritdoc cref="Read"/>
    public static T Parse<T>(string json, JsonSerializerOptions options, string what)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(json, options) ?? throw new JsonException("This holds only null.");
        }
        catch (JsonException error)
        {
            throw new UnreadableJsonException(Explain(error, what), (int)(error.LineNumber ?? 0) + 1);
        }
    }

    /// <summary>Rewords the serializer's error, which names .NET types, for the file's author.</summary>
    private static string Explain(JsonException error, string what)
    {
        var (message, place) = (error.Message, error.Path?.TrimStart('$', '.') is { Length: > 0 } path ? $"'{path}'" : $"The {what}");
        bool Says(string words) => message.Contains(words, StringComparison.Ordinal);
        return Says("could not be mapped") ? $"{place} is not part of a {what}. Check its spelling."
            : Says("Duplicate propert") ? $"{place} is given twice."
            : Missing().Match(message) is { Success: true } missing ? $"{place} lacks {missing.Groups[1].Value}."
            : Says("could not be converted") || Says("allow null") || Says("setting null") ? $"{place} has the wrong kind of value."
            : Says("LineNumber:") ? $"This is not valid JSON: {message.Split(" Path:")[0].Split(" LineNumber:")[0]}"
            : message;
    }

    [GeneratedRegex(@"missing required properties[^:]*: ([^.]+)")]
    private static partial Regex Missing();
}

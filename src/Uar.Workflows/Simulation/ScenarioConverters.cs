using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Uar.Workflows.Time;

namespace Uar.Workflows.Simulation;

/// <summary>Insists on an offset, so that a scenario means the same on every machine.</summary>
internal sealed partial class TimeConverter : JsonConverter<DateTimeOffset>
{
    public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetString()?.Trim() is var text && Offset().IsMatch(text ?? "")
        && SiteTime.TryParseStart(text, TimeZoneInfo.Utc, out var time) && ScenarioFile.IsPlausible(time.Year)
            ? time
            : throw new JsonException($"'{text}' is not a time with an offset {ScenarioFile.PlausibleYears}, such as 2027-01-04T09:00Z.");

    public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.UtcDateTime);

    [GeneratedRegex(@":.*[Zz+-]")]
    private static partial Regex Offset();
}

internal sealed class ZoneConverter : JsonConverter<TimeZoneInfo>
{
    public override TimeZoneInfo Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        TimeZoneInfo.TryFindSystemTimeZoneById(reader.GetString() ?? "", out var zone)
            ? zone
            : throw new JsonException($"'{reader.GetString()}' is not a time zone such as Europe/Berlin.");

    public override void Write(Utf8JsonWriter writer, TimeZoneInfo value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.Id);
}

internal sealed class AnswerConverter : JsonConverter<TypedAnswer>
{
    public override bool HandleNull => true;

    public override TypedAnswer Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
        {
            return new([Text(ref reader)]);
        }

        var values = new List<string>();
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            values.Add(Text(ref reader));
        }

        return new(values);
    }

    public override void Write(Utf8JsonWriter writer, TypedAnswer value, JsonSerializerOptions options) =>
        JsonSerializer.Serialize<object>(writer, value.Values is [var only] ? only : value.Values, options);

    private static string Text(ref Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.String or JsonTokenType.Null => reader.GetString() ?? "",
        JsonTokenType.Number or JsonTokenType.True or JsonTokenType.False => Encoding.UTF8.GetString(reader.ValueSpan),
        _ => throw new JsonException("An answer is text, a number, true, false or a list of these."),
    };
}

using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Uar.Server.Api;

/// <summary>A form field's value in JSON (a string, number or boolean, or an array of them) as the texts that a page would send.</summary>
[JsonConverter(typeof(Converter))]
internal sealed record FieldValue(IReadOnlyList<string> Texts)
{
    private sealed class Converter : JsonConverter<FieldValue>
    {
        public override FieldValue Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            if (reader.TokenType != JsonTokenType.StartArray)
            {
                return new FieldValue([TextOf(ref reader)]);
            }

            var texts = new List<string>();
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                texts.Add(TextOf(ref reader));
            }

            return new FieldValue(texts);
        }

        public override void Write(Utf8JsonWriter writer, FieldValue value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.Texts, options);

        private static string TextOf(ref Utf8JsonReader reader) => reader.TokenType switch
        {
            JsonTokenType.True => "true",
            JsonTokenType.False => "false",
            JsonTokenType.Number => reader.GetDecimal().ToString(CultureInfo.InvariantCulture),
            _ => reader.GetString() ?? "",
        };
    }
}

using System.Buffers;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Uar.Portal.Importing.Portal;

/// <summary>Takes passwords and tokens out of what the portal logged, and leaves the rest as it was.</summary>
internal static partial class OldSecrets
{
    private const string Removed = "[removed]";
    private const string Words = "password|passwd|pwd|token|secret|cookie|authorization";

    // A low depth limit leaves room for the JSON that the audit log and its API wrap around the value.
    private static readonly JsonDocumentOptions Reading = new() { MaxDepth = 32 };

    public static string? Text(string? text) =>
        text is null ? null : HexSecret().Replace(NamedSecret().Replace(text, $"${{name}}{Removed}"), Removed);

    /// <summary>The JSON without its secrets. Text that is not JSON becomes a JSON string.</summary>
    public static JsonElement? Json(string? json)
    {
        if (json is null)
        {
            return null;
        }

        try
        {
            using var document = JsonDocument.Parse(json, Reading);
            var buffer = new ArrayBufferWriter<byte>();
            using (var writer = new Utf8JsonWriter(buffer))
            {
                Copy(document.RootElement, writer, isSecret: false);
            }

            return JsonSerializer.Deserialize<JsonElement>(buffer.WrittenSpan);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return JsonSerializer.SerializeToElement(Text(json));
        }
    }

    /// <param name="isSecret">
    /// True below a property whose name suggests a secret. Only strings are removed, so flags such as <c>passwordChanged</c> stay.
    /// </param>
    private static void Copy(JsonElement value, Utf8JsonWriter writer, bool isSecret)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                writer.WriteStartObject();
                foreach (var member in value.EnumerateObject())
                {
                    writer.WritePropertyName(member.Name);
                    Copy(member.Value, writer, isSecret || SecretName().IsMatch(member.Name));
                }

                writer.WriteEndObject();
                break;
            case JsonValueKind.Array:
                writer.WriteStartArray();
                foreach (var item in value.EnumerateArray())
                {
                    Copy(item, writer, isSecret);
                }

                writer.WriteEndArray();
                break;
            case JsonValueKind.String:
                writer.WriteStringValue(isSecret ? Removed : Text(value.GetString()));
                break;
            default:
                value.WriteTo(writer);
                break;
        }
    }

    [GeneratedRegex(Words, RegexOptions.IgnoreCase)]
    private static partial Regex SecretName();

    // A secret after its name, as in a link, a header, a sentence or broken JSON.
    [GeneratedRegex(
        $"""(?<name>(?:{Words})(?:hash)?\\?"? ?(?:[=:]|%3D) ?(?:\\?")?(?:bearer )?)(?:(?<=")[^"]+|[^\s"&]+)""", RegexOptions.IgnoreCase)]
    private static partial Regex NamedSecret();

    // An encrypted password, or a token or its hash.
    [GeneratedRegex("[0-9a-f]{32}:[0-9a-f]{32}:[0-9a-f]+|[0-9a-f]{64,}")]
    private static partial Regex HexSecret();
}

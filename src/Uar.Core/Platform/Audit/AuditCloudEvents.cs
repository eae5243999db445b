using System.Globalization;
using System.Text;
using System.Text.Json;
using CloudNative.CloudEvents;
using CloudNative.CloudEvents.SystemTextJson;
using Uar.Core.Platform.Settings;

namespace Uar.Core.Platform.Audit;

/// <summary>Formats an audit event for export, as a CloudEvent 1.0 on one line of JSON. Tampered rows are exported too.</summary>
public sealed class AuditCloudEvents(SiteSettings site)
{
    public const string ContentType = "application/cloudevents+json";

    private static readonly JsonEventFormatter Formatter = new(JsonSerializerOptions.Web, default);

    private readonly Uri _source = new(site.Url);

    /// <summary>Parses an event's stored before or after value. Invalid JSON is returned as a string.</summary>
    public static JsonElement? ValueOf(string? json)
    {
        try
        {
            return json is null ? null : JsonSerializer.Deserialize<JsonElement>(json);
        }
        catch (JsonException)
        {
            return JsonSerializer.SerializeToElement(json);
        }
    }

    public string TextOf(AuditEvent entry) => Encoding.UTF8.GetString(BytesOf(entry).Span);

    public ReadOnlyMemory<byte> BytesOf(AuditEvent entry)
    {
        var cloudEvent = new CloudEvent
        {
            Id = Attribute(entry.Uid ?? $"row-{entry.Id}"),
            Source = _source,
            Type = Attribute(entry.Type),
            Subject = $"{Attribute(entry.TargetKind)}/{Attribute(entry.TargetId)}",
            Time = entry.At,
            DataContentType = "application/json",
            Data = new
            {
                Number = entry.Id,
                entry.Actor,
                entry.OnBehalfOf,
                entry.TargetKind,
                entry.TargetId,
                Before = ValueOf(entry.Before),
                After = ValueOf(entry.After),
                entry.Channel,
                entry.Address,
                entry.TraceId,
            },
        };
        if (entry is { Sequence: { } sequence, Seal: { } seal })
        {
            // Padded, because receivers compare this attribute as text.
            cloudEvent["sequence"] = sequence.ToString("D19", CultureInfo.InvariantCulture);
            cloudEvent["checkpoint"] = Checkpoint.Of(sequence, Attribute(seal)).ToString();
        }

        return Formatter.EncodeStructuredModeMessage(cloudEvent, out _);
    }

    // An attribute may be neither empty nor hold a control character.
    private static string Attribute(string text) => text is "" or "*" ? "*" : Uri.EscapeDataString(text);
}

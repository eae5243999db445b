using System.Text.Json.Serialization;

namespace Uar.Core.Platform.Api;

/// <summary>Every API error: RFC 9457, with the portal's <c>error</c>. Some add members such as <c>retryAfter</c>.</summary>
public sealed record Problem(
    string Type, string Title, int Status, string Detail, string Error, string TraceId, IReadOnlyDictionary<string, string[]> Errors)
{
    public const string ContentType = "application/problem+json";

    [JsonExtensionData]
    public Dictionary<string, object?>? Details { get; init; }
}

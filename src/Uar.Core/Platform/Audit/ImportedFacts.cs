using System.Text.Json;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>
/// The <see cref="AuditEvent.After"/> of an imported event: the source's fields for which we have no column. A stored format.
/// </summary>
/// <param name="Success">Comes first, so that queries find a failure by <see cref="FailureStart"/>.</param>
/// <param name="Uncut">The whole text of each field that was too long for its indexed column.</param>
public sealed record ImportedFacts(
    bool Success,
    string? ErrorMessage,
    string? Category,
    string? TargetType,
    string? UserAgent,
    JsonElement? Details,
    IReadOnlyDictionary<string, string>? Uncut)
{
    internal const string FailureStart = """{"success":false""";

    /// <summary>Reads an imported event's facts. Null for an event that was not imported, or whose JSON is invalid.</summary>
    public static ImportedFacts? Of(AuditEvent entry)
    {
        try
        {
            return entry is { Channel: Channels.Imported, After: { } json } ? StoredJson.Read<ImportedFacts>(json) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}

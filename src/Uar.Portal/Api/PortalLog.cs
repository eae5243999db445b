using System.Globalization;
using System.Text.Json;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;

namespace Uar.Portal.Api;

/// <summary>An audit event under the portal's column names.</summary>
internal sealed class PortalLog(AuditEvent entry)
{
    /// <summary>The kinds that the portal calls by another name. Every other kind is its own category.</summary>
    private static readonly Dictionary<string, string> Categories = new()
    {
        [Kinds.Account] = "user",
        [Kinds.Audit] = "logs",
        [Kinds.Drift] = "sync_status",
        [Kinds.Request] = "access_request",
        [Kinds.Studio] = "navigation",
        [Kinds.Ticket] = "support",
    };

    private readonly ImportedFacts? _old = ImportedFacts.Of(entry);

    public string Id => _old is not null && entry.Uid is { } oldId ? oldId : entry.Id.ToString(CultureInfo.InvariantCulture);

    public DateTimeOffset CreatedAt => entry.At;

    public string Action => entry.Type;

    public string Category => CategoryOf(entry.TargetKind);

    public string Username => entry.Actor ?? (entry.Channel == Channels.System ? "system" : "anonymous");

    public string? TargetId => entry.TargetId == "*" ? null : entry.TargetId;

    public string TargetType => entry.TargetKind;

    public JsonElement? Details => _old is null ? AuditCloudEvents.ValueOf(entry.After) : _old.Details;

    public JsonElement? Before => AuditCloudEvents.ValueOf(entry.Before);

    public string IpAddress => entry.Address ?? "unknown";

    /// <summary>Set only for imported events.</summary>
    public string? UserAgent => _old?.UserAgent;

    public bool Success => !AuditOutcome.IsFailure(entry);

    public string? ErrorMessage => _old is not null ? _old.ErrorMessage
        : !Success && Details is { ValueKind: JsonValueKind.Object } details && details.TryGetProperty("reason", out var why)
            ? why.ToString()
        : null;

    public static string CategoryOf(string kind) => Categories.GetValueOrDefault(kind, kind);

    public static string KindOf(string category) =>
        category == "auth" ? Kinds.Session : Categories.FirstOrDefault(pair => pair.Value == category).Key ?? category;
}

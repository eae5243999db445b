using System.Text.Json.Serialization;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.Platform.Errors;

namespace Uar.Portal.Api;

/// <summary>An import under the portal's field names.</summary>
internal sealed class PortalVpnImport(ImportSummary summary, IReadOnlyList<VpnImportRow>? rows = null)
{
    public string Id => summary.Import.Id;
    public DateTimeOffset CreatedAt => summary.Import.CreatedAt;
    public DateTimeOffset UpdatedAt => summary.Import.UpdatedAt;
    public string UserType => summary.Import.IsInternal ? "Internal" : "External";
    public string PortalType => summary.Import.Portal;
    public string FileName => summary.Import.Description;
    public string ImportedBy => summary.Import.CreatedBy;
    public int TotalRecords => summary.Total;
    public int MatchedRecords => summary.Count(MatchState.Matched);
    public int UnmatchedRecords => TotalRecords - MatchedRecords;
    public int ProcessedRecords => summary.Created;
    public int CreatedAccounts => summary.Created;
    public string Status => summary.Import.Status.ToString().ToLowerInvariant();
    public string? Notes => summary.Import.Notes;
    public DateTimeOffset? ProcessedAt => summary.Import.ProcessedAt;
    public DateTimeOffset? ExpiresAt => summary.Import.ExpiresAt;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IEnumerable<PortalVpnImportRecord>? ImportRecords => rows?.Select(row => new PortalVpnImportRecord(row));

    public static ImportState? StateOf(string? status) => status switch
    {
        null or "" or "all" => null,
        "pending" or "processing" or "completed" or "failed" => Enum.Parse<ImportState>(status, ignoreCase: true),
        _ => throw RefusalException.Invalid("status", "status must be one of: pending, processing, completed, failed."),
    };
}

internal sealed class PortalVpnImportRecord(VpnImportRow row)
{
    public string Id => row.Id;
    public DateTimeOffset CreatedAt => row.CreatedAt;
    public DateTimeOffset UpdatedAt => row.UpdatedAt;
    public string ImportId => row.BatchId;
    public string VpnUsername => row.Username;
    public string? FullName => row.Name is "" ? null : row.Name;
    public string? Email => row.Email;
    public string? Notes => row.Notes;
    public string? RawData => row.RawJson;
    public bool IsProposed => row.Match == MatchState.Proposed;
    public string? AdUsername => row.DirectoryUsername;
    public string? AdDisplayName => row.DirectoryName;
    public string? AdEmail => row.DirectoryEmail;
    public string? AdDepartment => row.Department;
    public string? MatchedBy => row.MatchedBy;
    public DateTimeOffset? MatchedAt => row.MatchedAt;
    public string? MatchNotes => row.MatchNotes;
    public string? Error => row.Error;
    public bool VpnAccountCreated => row.MadeId is not null;
    public string? VpnAccountId => row.MadeId;

    [JsonPropertyName("createdAt_vpn")]
    public DateTimeOffset? VpnAccountCreatedAt => row.MadeAt;

    public string MatchStatus => row.Match switch
    {
        MatchState.Matched => "matched",
        MatchState.NoMatch => "no_match",
        MatchState.Conflict => "conflict",
        _ => "unmatched",
    };

    public static MatchState StateOf(string? status) => status switch
    {
        "matched" => MatchState.Matched,
        "no_match" => MatchState.NoMatch,
        "conflict" => MatchState.Conflict,
        "unmatched" => MatchState.Unmatched,
        _ => throw RefusalException.Invalid("matchStatus", "matchStatus must be one of: unmatched, matched, no_match, conflict."),
    };
}

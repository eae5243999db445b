namespace Uar.Portal.Importing.Portal;

/// <summary>One row, by the portal's column names. A value that should be there and is not reads as empty, false or zero.</summary>
public sealed class PortalRow(IReadOnlyDictionary<string, int> columns, object[] values) : SourceRow
{
    public override string Id => Text("id");

    public override DateTimeOffset? ChangedAt => columns.ContainsKey("updatedAt") ? UpdatedAt : null;

    public DateTimeOffset CreatedAt => Time("createdAt");

    public DateTimeOffset UpdatedAt => Time("updatedAt");

    public string Text(string column) => values[columns[column]] as string ?? "";

    /// <summary>Null also for blank text.</summary>
    public string? TextOrNull(string column) => Text(column) is var text && !string.IsNullOrWhiteSpace(text) ? text : null;

    /// <summary>A username or an address as Uar keeps them: trimmed and in lower case.</summary>
    public string? Lower(string column) => TextOrNull(column)?.Trim().ToLowerInvariant();

    /// <summary>Falls back to when the row was made.</summary>
    public DateTimeOffset Time(string column) => TimeOrNull(column) ?? TimeOrNull("createdAt") ?? DateTimeOffset.UnixEpoch;

    public DateTimeOffset? TimeOrNull(string column) => values[columns[column]] is DateTime time ? new(time.Ticks, TimeSpan.Zero) : null;

    public bool Flag(string column) => values[columns[column]] is true;

    public int Number(string column) => values[columns[column]] as int? ?? 0;
}

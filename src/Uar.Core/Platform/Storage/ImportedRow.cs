using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

/// <summary>A row of another system that has come in. It outlives what was made of it, so no later run brings that back.</summary>
[PrimaryKey(nameof(Source), nameof(Table), nameof(OldId))]
public sealed class ImportedRow
{
    public required string Source { get; init; }

    public required string Table { get; init; }

    public required string OldId { get; init; }
}

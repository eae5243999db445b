using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// Records that a row of another system was imported. It is kept for good, so a later import never recreates deleted data.
/// </summary>
[PrimaryKey(nameof(Source), nameof(Table), nameof(OldId))]
public sealed class ImportedRow
{
    public required string Source { get; init; }

    public required string Table { get; init; }

    public required string OldId { get; init; }
}

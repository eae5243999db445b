using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>What an order would do, row by row. Nothing of it is stored.</summary>
/// <param name="Rows">Those that are not to be carried out have another state than waiting, and say why.</param>
public sealed record BatchPlan(Batch Batch, IReadOnlyList<BatchRow> Rows)
{
    /// <summary>What else the admin should know before they confirm it.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];

    /// <summary>What the admin chose that the rows do not show.</summary>
    public object? Choices { get; init; }

    public int Ready => Rows.Count(row => row.State is BatchRowState.Waiting or BatchRowState.Planned);

    /// <summary>
    /// Differs when a confirmation would do anything else. Ends count by their day, as that of a duration moves with the clock.
    /// </summary>
    public string Fingerprint => Secrets.Hash(StoredJson.Write(new
    {
        Choices,
        Batch.AllOrNothing,
        Rows = Rows.Select(row =>
            new object?[] { row.Change, row.State, row.Name, row.Email, row.Username, row.DirectoryId, row.ResourceKey, row.Until?.Date }),
    }));
}

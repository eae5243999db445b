using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>What an order would do, row by row. Nothing of it is stored.</summary>
/// <param name="Rows">All rows. One that will not be carried out is in a state other than Waiting or Planned, with the reason.</param>
public sealed record BatchPlan(Batch Batch, IReadOnlyList<BatchRow> Rows)
{
    /// <summary>What else the admin should know before they confirm it.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];

    /// <summary>What the admin chose that the rows do not show.</summary>
    public object? Choices { get; init; }

    public int Ready => Rows.Count(row => row.State is BatchRowState.Waiting or BatchRowState.Planned);

    /// <summary>
    /// A hash of what the plan would do, to detect changes since the preview. End times count by day, as a duration's end moves with the
    /// clock.
    /// </summary>
    public string Fingerprint => Secrets.Hash(StoredJson.Write(new
    {
        Choices,
        Batch.AllOrNothing,
        Rows = Rows.Select(row =>
            new object?[] { row.Change, row.State, row.Name, row.Email, row.Username, row.DirectoryId, row.ResourceKey, row.Until?.Date }),
    }));
}

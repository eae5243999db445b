using System.ComponentModel.DataAnnotations;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Definitions;

/// <summary>The unpublished state of a workflow, shared by all its owners. It need not pass the checker.</summary>
public sealed class WorkflowDraft : Revised
{
    [Key]
    public required string Key { get; init; }

    public byte[] File { get; set; } = [];

    /// <summary>The number of the version that the draft began from; 0 for a new workflow.</summary>
    public int BasedOn { get; set; }

    public string EditedBy { get; set; } = "";

    public DateTimeOffset EditedAt { get; set; }

    /// <summary>A published or discarded draft keeps its row, hidden from queries, so that no revision is given out twice.</summary>
    public bool Closed { get; set; }
}

using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>One check of the whole log.</summary>
[Index(nameof(FinishedAt))]
public sealed class AuditVerification : Revised
{
    /// <summary>One more than the last, so that two nodes cannot both start the next.</summary>
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public required int Id { get; init; }

    public required DateTimeOffset StartedAt { get; init; }

    /// <summary>The username of whoever started it. Null for a scheduled run.</summary>
    public string? StartedBy { get; init; }

    public DateTimeOffset? FinishedAt { get; set; }

    /// <summary>How many sealed events were found in order.</summary>
    public long Events { get; set; }

    /// <summary>The first fault found. Null when the log is intact.</summary>
    public string? Problem { get; set; }

    /// <summary>The event that <see cref="Problem"/> names.</summary>
    public long? EventId { get; set; }

    /// <summary>The end of the chain, when it was intact.</summary>
    public string? Checkpoint { get; set; }

    public bool IsIntact => FinishedAt is not null && Problem is null;
}

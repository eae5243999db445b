using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Definitions;

/// <summary>A published BPMN file. The file never changes; new requests start on the highest number.</summary>
[Index(nameof(Key), nameof(Number), IsUnique = true)]
public sealed class WorkflowVersion
{
    public string Id { get; init; } = Ids.New();

    public required string Key { get; init; }

    public required int Number { get; init; }

    /// <summary>The file as it came, byte for byte.</summary>
    public required byte[] File { get; init; }

    /// <summary>Hex SHA-256 of the file.</summary>
    public required string Hash { get; init; }

    public required DateTimeOffset PublishedAt { get; init; }

    /// <summary>Null when start-up took the file from the workflows folder.</summary>
    public string? PublishedBy { get; init; }

    public string? Note { get; init; }

    /// <summary>Set on the latest version while the workflow is retired.</summary>
    public DateTimeOffset? RetiredAt { get; set; }
}

using Uar.Core.Bulk.Batches;

namespace Uar.Core.Bulk.Members;

/// <summary>Makes a resource of each of many groups. Where it adopts, each resource then adds a row for each member of its group.</summary>
public sealed class ResourceBatch : Batch
{
    public required string Workflow { get; init; }

    /// <summary>The approvers as typed. The duration is stored as typed too.</summary>
    public required List<string> Approvers { get; init; }

    public string? LongestDuration { get; init; }

    public bool Adopts { get; init; }

    public override string Title => "Resources from groups";
}

public sealed class ResourceRow : BatchRow
{
    /// <summary>The resources come before their members.</summary>
    public const int ResourceStage = -1;

    public string? GroupDn { get; init; }

    public override string Change => "New resource";
}

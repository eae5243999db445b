namespace Uar.Core.Platform.Storage;

/// <summary>Work that a migration leaves for the next start, because SQL cannot do it. The row goes when it is done.</summary>
public sealed class UpgradeStep
{
    public required string Id { get; init; }

    public required string Kind { get; init; }

    /// <summary>The id of the row that it is about.</summary>
    public string? SubjectId { get; init; }

    public DateTimeOffset? At { get; init; }

    /// <summary>
    /// Like <c>State</c> and <c>Json</c>: data that this kind of step needs, copied from columns that the migration dropped.
    /// </summary>
    public string? Name { get; init; }

    public string? State { get; init; }

    public string? Json { get; init; }
}

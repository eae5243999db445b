namespace Uar.Portal.Importing;

/// <summary>A row or document of another system. It counts as imported unless it is left out.</summary>
public abstract class SourceRow
{
    /// <summary>Unique in its table, and the same in every run.</summary>
    public abstract string Id { get; }

    /// <summary>By the other system's clock. Null where it does not say.</summary>
    public virtual DateTimeOffset? ChangedAt => null;

    public string? LeftOutBecause { get; private set; }

    /// <summary>The row is not remembered, so a later run looks at it again.</summary>
    /// <param name="reason">The report counts by it, so it names no row: "the link has expired".</param>
    public void LeaveOut(string reason) => LeftOutBecause = reason;
}

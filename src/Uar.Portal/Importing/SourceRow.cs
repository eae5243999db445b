namespace Uar.Portal.Importing;

/// <summary>A row or document of another system. It counts as imported unless it is left out.</summary>
public abstract class SourceRow
{
    /// <summary>Unique in its table, and the same in every run.</summary>
    public abstract string Id { get; }

    /// <summary>By the other system's clock. Null where it does not say.</summary>
    public virtual DateTimeOffset? ChangedAt => null;

    public string? LeftOutBecause { get; private set; }

    /// <summary>Marks the row as left out. It is not recorded as imported, so a later run looks at it again.</summary>
    /// <param name="reason">A reason that names no row, because the report groups by it: "the link has expired".</param>
    public void LeaveOut(string reason) => LeftOutBecause = reason;
}

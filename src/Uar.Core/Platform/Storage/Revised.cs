using System.ComponentModel.DataAnnotations;

namespace Uar.Core.Platform.Storage;

/// <summary>A row with optimistic concurrency: of two simultaneous changes one commits, and the other runs again on fresh data.</summary>
public abstract class Revised
{
    [ConcurrencyCheck]
    public int Revision { get; private set; }

    /// <summary>Raises the revision without another change, so that this step conflicts with any other that changes the row.</summary>
    public void Touch() => Revision++;
}

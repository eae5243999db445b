using System.ComponentModel.DataAnnotations;

namespace Uar.Core.Platform.Storage;

/// <summary>A row that only one of two simultaneous changes can commit; the loser's work is run again on fresh data.</summary>
public abstract class Revised
{
    [ConcurrencyCheck]
    public int Revision { get; private set; }

    /// <summary>Enters the row in the race although none of its own columns changes.</summary>
    public void Touch() => Revision++;
}

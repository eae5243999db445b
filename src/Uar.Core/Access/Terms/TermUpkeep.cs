using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Terms;

/// <summary>
/// When the periodic work for terms is next due. There is at most one row; every edit of a term touches it, so that simultaneous edits
/// conflict.
/// </summary>
public sealed class TermUpkeep : Revised
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = 1;

    /// <summary>When admins are to hear that the last term runs out. Null once they have.</summary>
    public DateTimeOffset? WarnAt { get; set; }

    /// <summary>
    /// When to align grants again after an edit, to catch those that were given with the old dates while it was being saved.
    /// </summary>
    public DateTimeOffset? AlignAt { get; set; }

    public DateTimeOffset CheckSponsorsAt { get; set; }

    public static async Task<TermUpkeep> OpenAsync(UarDb db, CancellationToken ct)
    {
        var upkeep = await db.TermUpkeep.SingleOrDefaultAsync(ct) ?? db.TermUpkeep.Add(new TermUpkeep()).Entity;
        upkeep.Touch();
        return upkeep;
    }
}

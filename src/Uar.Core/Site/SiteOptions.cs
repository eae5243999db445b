using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Storage;

namespace Uar.Core.Site;

/// <summary>The switches that admins change while Uar runs. There is at most one row.</summary>
public sealed class SiteOptions : Revised
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = 1;

    /// <summary>Closes every public form to addresses of the site's own domains.</summary>
    public bool InternalRegistrationClosed { get; set; }

    /// <summary>Closes every public form to all other addresses.</summary>
    public bool ExternalRegistrationClosed { get; set; }

    public DateTimeOffset? UpdatedAt { get; set; }

    public string? UpdatedBy { get; set; }

    public static async Task<SiteOptions> ReadAsync(UarDb db, CancellationToken ct) =>
        await db.SiteOptions.AsNoTracking().SingleOrDefaultAsync(ct) ?? new SiteOptions();
}

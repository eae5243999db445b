using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Settings;

/// <summary>What admins set while Uar runs. There is at most one row. Where a text is null, the environment's value holds.</summary>
public sealed class SiteOptions : Revised
{
    private const int OnlyId = 1;

    private static readonly CompiledQuery<int, SiteOptions> Stored = new(
        (db, id) => db.SiteOptions.AsNoTracking().Where(row => row.Id == id));

    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; } = OnlyId;

    /// <summary>Closes every public form to addresses of the site's own domains.</summary>
    public bool InternalRegistrationClosed { get; set; }

    /// <summary>Closes every public form to all other addresses.</summary>
    public bool ExternalRegistrationClosed { get; set; }

    /// <summary>Nobody gets a new session, admins included.</summary>
    public bool SignInLocked { get; set; }

    /// <summary>Only <see cref="UnlockSignIn"/> lifts the lock, or this.</summary>
    public bool LockHeld { get; set; }

    public string? Name { get; set; }

    /// <summary>Changes with the <see cref="SiteLogo"/>, so that browsers can keep it. Null without one.</summary>
    public string? LogoVersion { get; set; }

    public string? Sender { get; set; }

    /// <summary>Like the next two: addresses with commas between.</summary>
    public string? AdminMailboxes { get; set; }

    public string? FacultyMailboxes { get; set; }

    public string? DirectorMailboxes { get; set; }

    /// <summary>Shown while no banner is.</summary>
    public string? FallbackMessage { get; set; }

    public string? FallbackType { get; set; }

    public DateTimeOffset? CreatedAt { get; set; }

    public DateTimeOffset? UpdatedAt { get; set; }

    public string? UpdatedBy { get; set; }

    public static async Task<SiteOptions> ReadAsync(UarDb db, CancellationToken ct) =>
        await Stored.FirstOrDefaultAsync(db, OnlyId, ct) ?? new SiteOptions();

    /// <summary>Null when none are stored.</summary>
    public IReadOnlyList<string>? MailboxesOf(string role) => (role switch
    {
        Roles.Admin => AdminMailboxes,
        Roles.Faculty => FacultyMailboxes,
        Roles.Director => DirectorMailboxes,
        _ => null,
    })?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
}

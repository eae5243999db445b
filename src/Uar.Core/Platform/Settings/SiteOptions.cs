using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Settings;

/// <summary>The options that admins set while Uar runs, in at most one row. A null text falls back to the environment's value.</summary>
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

    /// <summary>When true, only <see cref="UnlockSignIn"/> on the command line can lift the sign-in lock or clear this flag.</summary>
    public bool LockHeld { get; set; }

    public string? Name { get; set; }

    /// <summary>A hash of the <see cref="SiteLogo"/>, so that browsers can cache it. Null without a logo.</summary>
    public string? LogoVersion { get; set; }

    public string? Sender { get; set; }

    /// <summary>Comma-separated addresses, as are the faculty's and the directors' mailboxes.</summary>
    public string? AdminMailboxes { get; set; }

    public string? FacultyMailboxes { get; set; }

    public string? DirectorMailboxes { get; set; }

    /// <summary>The announcement to show while no banner is showing.</summary>
    public string? FallbackMessage { get; set; }

    public string? FallbackType { get; set; }

    public DateTimeOffset? CreatedAt { get; set; }

    public DateTimeOffset? UpdatedAt { get; set; }

    public string? UpdatedBy { get; set; }

    public static async Task<SiteOptions> ReadAsync(UarDb db, CancellationToken ct) =>
        await Stored.FirstOrDefaultAsync(db, OnlyId, ct) ?? new SiteOptions();

    /// <summary>The role's shared mailboxes. Null when none are stored.</summary>
    public IReadOnlyList<string>? MailboxesOf(string role) => (role switch
    {
        Roles.Admin => AdminMailboxes,
        Roles.Faculty => FacultyMailboxes,
        Roles.Director => DirectorMailboxes,
        _ => null,
    })?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
}

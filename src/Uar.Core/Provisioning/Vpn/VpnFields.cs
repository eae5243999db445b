using System.Text.RegularExpressions;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Errors;
using Uar.Workflows.Forms;
using Uar.Workflows.Time;

namespace Uar.Core.Provisioning.Vpn;

/// <summary>Checks what is typed or imported for a record.</summary>
public static partial class VpnFields
{
    public const int LongestUsername = 64;
    public const int LongestName = 200;
    public const int LongestNotes = 2000;

    public static string Username(string? typed) => typed?.Trim().ToLowerInvariant() switch
    {
        null or "" => throw RefusalException.Invalid("username", "Give a VPN username."),
        { Length: <= LongestUsername } name when ValidUsername().IsMatch(name) => name,
        _ => throw RefusalException.Invalid(
            "username",
            $"A VPN username has up to {LongestUsername} letters (a to z), digits and . _ - @, and starts with a letter or digit."),
    };

    public static string Name(string? typed) =>
        UserText.Required(typed, "name", LongestName, "Give the person's name.").ReplaceLineEndings(" ");

    public static string? Email(string? typed) => typed switch
    {
        _ when string.IsNullOrWhiteSpace(typed) => null,
        _ when EmailAddress.TryNormalize(typed, out var email) => email,
        _ => throw RefusalException.Invalid("email", "Enter one e-mail address, such as name@example.org."),
    };

    public static string Portal(string? typed) => typed is not null && VpnPortals.All.Contains(typed)
        ? typed
        : throw RefusalException.Invalid("portal", $"The VPN portal must be one of: {string.Join(", ", VpnPortals.All)}.");

    public static string? Notes(string? typed) => UserText.Optional(typed, "notes", LongestNotes);

    public static string Reason(string? typed) =>
        UserText.Required(typed, "reason", UserText.LongestComment, "Give a reason for this change.");

    /// <summary>A date, time or duration that lies ahead; null for none.</summary>
    public static DateTimeOffset? End(string? typed, DateTimeOffset now, TimeZoneInfo zone)
    {
        if (string.IsNullOrWhiteSpace(typed))
        {
            return null;
        }

        DateTimeOffset end;
        if (IsoDuration.TryParse(typed.Trim(), out var length))
        {
            end = length.AddTo(now);
        }
        else if (!SiteTime.TryParseEnd(typed, zone, out end))
        {
            throw RefusalException.Invalid("until", "Give the end as a date such as 2027-03-14, a time, or a duration such as P90D.");
        }

        return end > now ? end : throw RefusalException.Invalid("until", "This end has passed. Choose a later one.");
    }

    [GeneratedRegex(@"\A[a-z0-9][a-z0-9._@-]*\z")]
    private static partial Regex ValidUsername();
}

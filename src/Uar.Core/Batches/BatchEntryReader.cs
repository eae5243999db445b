using System.Globalization;
using Uar.Core.Accounts;
using Uar.Core.Errors;
using Uar.Core.Settings;
using Uar.Core.Vpn;
using Uar.Workflows.Forms;
using Uar.Workflows.Time;

namespace Uar.Core.Batches;

/// <summary>Turns a typed entry into a row. It looks nothing up, and notes what is wrong as the row's error.</summary>
[Scoped]
public sealed class BatchEntryReader(SiteSettings site, TimeProvider clock)
{
    private const int LongestText = 200;

    // Only forms in which day and month cannot be mistaken for each other.
    private static readonly string[] DayFormats = ["yyyy/M/d", "d.M.yyyy", "d MMM yyyy", "d MMMM yyyy", "d-MMM-yyyy", "MMM d, yyyy", "MMMM d, yyyy"];

    public BatchRow Read(BatchEntry entry, DateTimeOffset? batchEnd)
    {
        var now = clock.GetUtcNow();
        var row = new BatchRow
        {
            Number = entry.Number,
            Name = Line(entry.Name) ?? "",
            Email = Line(entry.Email),
            Username = Line(entry.Username)?.ToLowerInvariant() ?? "",
            Institution = Line(entry.Institution),
            Event = Line(entry.Event),
            CreatedAt = now,
            UpdatedAt = now,
        };
        try
        {
            row.Kind = KindOf(Line(entry.Kind));
            ReadPerson(entry, row);
            row.IsInternal = YesOrNo(Line(entry.Internal)) ?? (row.Email is not null && site.IsInternal(row.Email));
            if (row.Kind == BatchRowKind.Vpn)
            {
                row.Portal = PortalOf(Line(entry.Portal), row.IsInternal);
                row.IsInternal = row.Portal != VpnPortals.External;
            }

            row.Until = EndOf(entry.Until) ?? batchEnd ?? (row.IsInternal ? null : throw Fault("A guest needs an end date."));
        }
        catch (RefusalException refusal)
        {
            row.Error = refusal.Message;
        }

        return row;
    }

    /// <summary>Null for no text. A bare date means the end of that day.</summary>
    public DateTimeOffset? EndOf(string? typed)
    {
        if (Line(typed) is not { } text)
        {
            return null;
        }

        var end = SiteTime.TryParseEnd(text, site.TimeZone, out var time) ? time
            : DateOnly.TryParseExact(text, DayFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
                ? SiteTime.EndOfDay(day, site.TimeZone)
            : throw RefusalException.Invalid("until", $"Write the date '{text}' as year-month-day, such as 2027-03-14.");
        return end > clock.GetUtcNow() ? end : throw RefusalException.Invalid("until", $"The end date '{text}' has passed.");
    }

    private static RefusalException Fault(string message) => new(RefusalKind.Invalid, message);

    /// <summary>Safe to store and show even when the row is refused: on one line, and cut to the length of an address.</summary>
    private static string? Line(string? text)
    {
        var words = string.Concat((text ?? "").EnumerateRunes().Take(EmailAddress.MostCharacters + 1)
            .Select(letter => System.Text.Rune.IsControl(letter) ? " " : letter.ToString()));
        return string.Join(' ', words.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)) is { Length: > 0 } line
            ? line
            : null;
    }

    private static void ReadPerson(BatchEntry entry, BatchRow row)
    {
        if (row.Name.Length == 0)
        {
            throw Fault("The name is missing.");
        }

        if (new[] { entry.Name, entry.Institution, entry.Event }.Any(text => text?.Length > LongestText))
        {
            throw Fault($"Name, institution and event can each have at most {LongestText} characters.");
        }

        if (row.Email is not null)
        {
            row.Email = EmailAddress.TryNormalize(row.Email, out var address) ? address : throw Fault($"'{row.Email}' is not one e-mail address.");
        }
        else if (row.Kind == BatchRowKind.Directory)
        {
            throw Fault("The address is missing. The link to choose a password goes there.");
        }
        else if (row.Username.Length == 0)
        {
            throw Fault("A VPN record needs a username or an address.");
        }

        if (row.Username.Length > 0 && row.Kind == BatchRowKind.Vpn)
        {
            row.Username = VpnFields.Username(row.Username);
        }
        else if (row.Username.Length > 0 && !Usernames.IsValid(row.Username))
        {
            throw Fault($"'{row.Username}' cannot be a username. {Usernames.Rule}");
        }
    }

    private static BatchRowKind KindOf(string? text) => text?.ToLowerInvariant() switch
    {
        null or "account" or "ad" => BatchRowKind.Directory,
        "vpn" => BatchRowKind.Vpn,
        _ => throw Fault($"The kind must be account or vpn, not '{text}'."),
    };

    private static bool? YesOrNo(string? text) => text?.ToLowerInvariant() switch
    {
        null => null,
        "yes" or "y" or "true" or "1" => true,
        "no" or "n" or "false" or "0" => false,
        _ => throw Fault($"Internal must be yes or no, not '{text}'."),
    };

    private static string PortalOf(string? text, bool isInternal) => text is null
        ? isInternal ? VpnPortals.Limited : VpnPortals.External
        : VpnPortals.All.FirstOrDefault(portal => portal.Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw Fault($"The portal must be one of {string.Join(", ", VpnPortals.All)}, not '{text}'.");
}

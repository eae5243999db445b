using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Rosters;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Vpn;
using Uar.Workflows.Forms;
using Uar.Workflows.Time;

namespace Uar.Core.Bulk.Accounts;

/// <summary>Turns a typed entry into a row. It looks nothing up, and notes what is wrong as the row's error.</summary>
[Scoped]
public sealed class AccountEntryReader(SiteSettings site, TimeProvider clock)
{
    private const int LongestText = 200;

    /// <summary>Refuses an entry that would be wrong on any site and day.</summary>
    public static void Check(AccountEntry entry)
    {
        var row = NewRow(entry);
        ReadPerson(entry, row);
        var isInternal = YesOrNo(Line(entry.Internal));
        if (row.Kind == AccountRowKind.Vpn)
        {
            PortalOf(Line(entry.Portal), isInternal == true);
        }
    }

    public AccountRow Read(AccountEntry entry, DateTimeOffset? batchEnd)
    {
        var row = NewRow(entry);
        row.Error = entry.Fault;

        // Each part is read even after an error, so that the exported results keep the row's values for correcting and resending.
        Attempt(row, () => ReadPerson(entry, row));
        Attempt(row, () => ReadAccess(entry, row));
        Attempt(
            row, () => row.Until = EndOf(entry.Until) ?? batchEnd ?? (row.IsInternal ? null : throw Fault("A guest needs an end date.")));
        if (row.Error is not null)
        {
            row.TypedJson = StoredJson.Write(
                new TypedAccess(Line(entry.Kind), Line(entry.Internal), Line(entry.Portal), Line(entry.Until)));
        }

        return row;
    }

    /// <summary>Parses a typed end of access; null for empty text. A bare date means the end of that day.</summary>
    public DateTimeOffset? EndOf(string? typed)
    {
        if (Line(typed) is not { } text)
        {
            return null;
        }

        var end = IsoDuration.TryParse(text, out var length) ? length.AddTo(clock.GetUtcNow())
            : SiteTime.TryParseEnd(text, site.TimeZone, out var time) ? time
            : WrittenDay.Read(text).In(order: null) is { } day ? SiteTime.EndOfDay(day, site.TimeZone)
            : throw RefusalException.Invalid("until", $"Write the date '{text}' as year-month-day, such as 2027-03-14.");
        return end > clock.GetUtcNow() ? end : throw RefusalException.Invalid("until", $"The end date '{text}' has passed.");
    }

    internal static AccountRowKind KindOf(string? text) => text?.ToLowerInvariant() switch
    {
        null or "account" or "ad" => AccountRowKind.Directory,
        "vpn" => AccountRowKind.Vpn,
        _ => throw Fault($"The kind must be account or vpn, not '{text}'."),
    };

    private static AccountRow NewRow(AccountEntry entry) => new()
    {
        Number = entry.Number,
        Name = Line(entry.Name) ?? "",
        Email = Line(entry.Email),
        Username = Line(entry.Username)?.ToLowerInvariant() ?? "",
        Institution = Line(entry.Institution),
        Event = Line(entry.Event),
    };

    private static void Attempt(AccountRow row, Action read)
    {
        try
        {
            read();
        }
        catch (RefusalException refusal)
        {
            row.Error ??= refusal.Message;
        }
    }

    private static RefusalException Fault(string message) => new(RefusalKind.Invalid, message);

    /// <summary>The text on one line and cut to the length of an address, so it is safe to store and show even for a refused row.</summary>
    internal static string? Line(string? text)
    {
        var words = text is { Length: <= EmailAddress.MostCharacters } && !text.AsSpan().ContainsAnyExceptInRange(' ', '~') ? text
            : string.Concat((text ?? "").EnumerateRunes().Take(EmailAddress.MostCharacters + 1)
                .Select(letter => System.Text.Rune.IsControl(letter) ? " " : letter.ToString()));
        return string.Join(' ', words.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)) is { Length: > 0 } line
            ? line
            : null;
    }

    private static void ReadPerson(AccountEntry entry, AccountRow row)
    {
        row.Kind = KindOf(Line(entry.Kind));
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
            row.Email = EmailAddress.TryNormalize(row.Email, out var address)
                ? address
                : throw Fault($"'{row.Email}' is not one e-mail address.");
        }
        else if (row.Kind == AccountRowKind.Directory)
        {
            throw Fault("The address is missing. The link to choose a password goes there.");
        }
        else if (row.Username.Length == 0)
        {
            throw Fault("A VPN record needs a username or an address.");
        }

        if (row.Username.Length > 0 && row.Kind == AccountRowKind.Vpn)
        {
            row.Username = VpnFields.Username(row.Username);
        }
        else if (row.Username.Length > 0 && !Usernames.IsValid(row.Username))
        {
            throw Fault($"'{row.Username}' cannot be a username. {Usernames.Rule}");
        }
    }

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

    private void ReadAccess(AccountEntry entry, AccountRow row)
    {
        row.IsInternal = YesOrNo(Line(entry.Internal)) ?? (row.Email is not null && site.IsInternal(row.Email));
        if (row.Kind == AccountRowKind.Vpn)
        {
            row.Portal = PortalOf(Line(entry.Portal), row.IsInternal);
            row.IsInternal = row.Portal != VpnPortals.External;
        }
    }
}

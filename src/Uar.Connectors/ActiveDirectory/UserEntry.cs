using System.DirectoryServices.Protocols;
using System.Globalization;
using System.Text;
using Uar.Connectors.Ldap;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;

namespace Uar.Connectors.ActiveDirectory;

/// <summary>How an account is written as Active Directory's attributes, and read back.</summary>
internal static class UserEntry
{
    public static readonly string[] Attributes =
    [
        "objectGUID", "objectSid", "sAMAccountName", "userPrincipalName", "displayName", "mail", "description", Flags,
        "accountExpires", "memberOf", "primaryGroupID", "adminCount", "whenCreated", "proxyAddresses", "otherMailbox",
        "department", "title", "manager", "lastLogonTimestamp", LockoutTime,
    ];

    private const string Flags = "userAccountControl";
    private const string LockoutTime = "lockoutTime";
    private const string Smtp = "smtp:";
    private const long Disabled = 0x2;
    private const long NormalAccount = 0x200;

    public static DirectoryAccount Read(SearchResultEntry entry, Dictionary<string, uint> powerfulGroups)
    {
        if (entry.Attributes.AttributeNames.Cast<string>().Any(name => name.Contains(";range=", StringComparison.OrdinalIgnoreCase)))
        {
            throw AdText.Outage($"{entry.DistinguishedName} is in more groups than the directory lists at once.");
        }

        var username = UsernameOf(entry);
        var groups = entry.Texts("memberOf");
        DateTimeOffset? createdAt = DateTimeOffset.TryParseExact(
            entry.Text("whenCreated"), "yyyyMMddHHmmss'.0Z'", CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var created)
            ? created
            : null;
        var email = entry.Text("mail")?.Trim().ToLowerInvariant();
        return new(entry.Id(), entry.DistinguishedName, username, entry.Text("displayName") ?? username, email is "" ? null : email)
        {
            Enabled = (FlagsOf(entry) & Disabled) == 0,
            ExpiresAt = entry.Number("accountExpires") is > 0 and var ticks && ticks <= DateTimeOffset.MaxValue.ToFileTime()
                ? DateTime.FromFileTimeUtc(ticks)
                : (DateTimeOffset?)null,
            Description = entry.Text("description"),
            Department = entry.Text("department"),
            Title = entry.Text("title"),
            ManagerDn = entry.Text("manager"),
            CreatedAt = createdAt,
            LastSignInAt = entry.Number("lastLogonTimestamp") is > 0 and var logon && logon <= DateTimeOffset.MaxValue.ToFileTime()
                ? DateTime.FromFileTimeUtc(logon)
                : createdAt,
            MemberOf = groups,
            PrimaryGroup = entry.Number("primaryGroupID") is { } number ? $"{entry.Sid().Issuer}-{number}" : null,
            PrincipalName = entry.Text("userPrincipalName")?.ToLowerInvariant(),
            Aliases =
            [
                .. entry.Texts("proxyAddresses").Where(address => address.StartsWith(Smtp, StringComparison.OrdinalIgnoreCase))
                    .Select(address => address[Smtp.Length..]).Concat(entry.Texts("otherMailbox"))
                    .Select(address => address.Trim().ToLowerInvariant()),
            ],
            IsProtected = entry.Number("adminCount") > 0
                || groups.Any(powerfulGroups.ContainsKey)
                || powerfulGroups.ContainsValue((uint)(entry.Number("primaryGroupID") ?? 0)),
        };
    }

    public static string UsernameOf(SearchResultEntry entry) =>
        entry.Text("sAMAccountName")?.ToLowerInvariant() ?? throw entry.Hidden("sAMAccountName");

    public static AddRequest New(NewAccount account, LdapSettings settings)
    {
        (string, object?)[] attributes =
        [
            ("objectClass", "user"),
            ("sAMAccountName", account.Username),
            ("userPrincipalName", $"{account.Username}@{settings.Domain}"),
            ("displayName", Cut(account.Name.Trim(), 256)),
            ("givenName", account.Parts.Given is { } given ? Cut(given, 64) : null),
            ("sn", account.Parts.Family is { } family ? Cut(family, 64) : null),
            ("mail", account.Email?.Trim()),
            ("description", Cut(account.Description, 1024)),
            (Flags, Digits(NormalAccount | Disabled)),
            ("accountExpires", account.ExpiresAt is { } end ? Digits(end.ToFileTime()) : null),
        ];
        return new AddRequest(
            DistinguishedName.Child(account.Username, account.Folder ?? settings.AccountFolder), [.. LdapText.AttributesOf(attributes)]);
    }

    /// <summary>The change that enables or disables the account; empty when it is in that state already.</summary>
    public static DirectoryAttributeModification[] Enabling(SearchResultEntry entry, bool enabled)
    {
        var wanted = enabled ? FlagsOf(entry) & ~Disabled : FlagsOf(entry) | Disabled;
        return wanted == FlagsOf(entry) ? [] : [Replace(Flags, Encoding.UTF8.GetBytes(Digits(wanted)))];
    }

    /// <summary>The change that lifts a lockout after wrong passwords; empty when the account is not locked out.</summary>
    public static DirectoryAttributeModification[] Unlocking(SearchResultEntry entry) =>
        entry.Number(LockoutTime) > 0 ? [Replace(LockoutTime, [(byte)'0'])] : [];

    public static DirectoryAttributeModification Password(string password) =>
        Replace("unicodePwd", Encoding.Unicode.GetBytes($"\"{password}\""));

    public static DirectoryAttributeModification Expiry(DateTimeOffset? time) =>
        Replace("accountExpires", Encoding.UTF8.GetBytes(Digits(time?.ToFileTime() ?? long.MaxValue)));

    private static long FlagsOf(SearchResultEntry entry) => entry.Number(Flags) ?? throw entry.Hidden(Flags);

    private static string Digits(long number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>Shortens to the schema's limit without splitting a character.</summary>
    private static string Cut(string text, int longest) =>
        text.Length <= longest ? text : text[..(char.IsHighSurrogate(text[longest - 1]) ? longest - 1 : longest)];

    private static DirectoryAttributeModification Replace(string attribute, byte[] value)
    {
        var change = new DirectoryAttributeModification { Name = attribute, Operation = DirectoryAttributeOperation.Replace };
        change.Add(value);
        return change;
    }
}

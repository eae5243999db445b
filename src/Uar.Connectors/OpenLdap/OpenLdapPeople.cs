using System.DirectoryServices.Protocols;
using Uar.Connectors.Ldap;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Provisioning.Clients;
using static Uar.Connectors.Ldap.LdapText;

namespace Uar.Connectors.OpenLdap;

/// <summary>An account's entry.</summary>
/// <param name="Name">Its <c>uid</c>.</param>
internal sealed record OpenLdapUser(string Id, string Name, SearchResultEntry Entry) : FoundUser(Id, Name)
{
    public string Dn => Entry.DistinguishedName;
}

/// <summary>Reads and writes the accounts below some bases, for the directory and for a target alike.</summary>
internal sealed class OpenLdapPeople(LdapClient client, IReadOnlyList<string> bases)
{
    public const string IsPerson = "(&(uid=*)(|(objectClass=inetOrgPerson)(objectClass=posixAccount)))";
    public const string LockedTime = "pwdAccountLockedTime";
    public const string EndTime = "pwdEndTime";

    /// <summary>The value that means "until an admin lifts it". Any other is a lockout after wrong passwords.</summary>
    public const string LockedForGood = "000001010000Z";

    public const string MadeFor = "Made by Uar for ";

    public static readonly string[] Attributes =
    [
        "entryUUID", "objectClass", "uid", "cn", "displayName", "mail", "description", "uidNumber", "gidNumber", "createTimestamp",
        LockedTime, EndTime, "nsAccountLock", "nsUniqueId", Keys, "departmentNumber", "ou", "title", "manager",
    ];

    private const string Keys = "sshPublicKey";
    private const string KeyClass = "ldapPublicKey";

    /// <summary>The comment that tells Uar's keys from those that others have added.</summary>
    private const string KeyMark = " added-in-uar";

    public string Root { get; } = LdapServer.RootOf(bases[0]);

    /// <summary>Where a new account goes.</summary>
    public string DnOf(string login, string? folder = null) => DistinguishedName.Child(login, folder ?? bases[0], "uid");

    public OpenLdapUser Read(SearchResultEntry entry)
    {
        // Of several logins, the one in the entry's name counts.
        var logins = entry.Texts("uid");
        var login = Array.Find(logins, each => each == DistinguishedName.CommonName(entry.DistinguishedName)) ?? logins[0];
        return new OpenLdapUser(client.IdOf(entry), login, entry)
        {
            MadeFor = Array.Find(entry.Texts("description"), text => text.StartsWith(MadeFor, StringComparison.Ordinal))?[MadeFor.Length..],
            IsLocked = entry.Text(LockedTime) == LockedForGood
                || bool.TrueString.Equals(entry.Text("nsAccountLock"), StringComparison.OrdinalIgnoreCase),
            SshKeys =
            [
                .. entry.Texts(Keys).Where(key => key.EndsWith(KeyMark, StringComparison.Ordinal)).Select(key => key[..^KeyMark.Length]),
            ],
        };
    }

    /// <summary>The accounts below the bases whose attribute has one of the values.</summary>
    public Task<List<OpenLdapUser>> FindAsync(string attribute, IEnumerable<string> values, CancellationToken ct) =>
        SearchAsync(bases, values.Select(value => Is(attribute, value)), ct);

    /// <summary>Finds accounts by id anywhere in the tree, since an account can be moved.</summary>
    public Task<List<OpenLdapUser>> ByIdsAsync(IEnumerable<string> ids, CancellationToken ct) =>
        SearchAsync([Root], ids.Where(id => Guid.TryParse(id, out _)).Select(id => Is("entryUUID", id)), ct);

    public async Task<List<OpenLdapUser>> SearchAsync(IReadOnlyList<string> below, IEnumerable<string> filters, CancellationToken ct) =>
        (await client.SearchAnyAsync(below, IsPerson, filters, Attributes, ct)).ConvertAll(Read);

    /// <param name="number">Null for an account without POSIX attributes.</param>
    /// <param name="more">Further attributes.</param>
    /// <returns>Its DN.</returns>
    public async Task<string> MakeAsync(
        NewAccount account, PosixSettings? posix, int? number, (string, object?)[] more, CancellationToken ct)
    {
        var (dn, name) = (DnOf(account.Username, account.Folder), account.Name.Trim() is [_, ..] given ? given : account.Username);
        var request = new AddRequest(
            dn,
            [
                new("objectClass", number is null ? ["inetOrgPerson"] : ["inetOrgPerson", "posixAccount"]),
                .. AttributesOf(
                    ("uid", account.Username), ("cn", name), ("displayName", name), ("givenName", account.Parts.Given),
                    ("sn", account.Parts.Family ?? name), ("mail", account.Email?.Trim()), ("description", account.Description)),
                .. AttributesOf(more),
                .. number is null ? [] : PosixEntries.AttributesOf(posix!, number.Value, account.Username, home: "homeDirectory"),
            ]);
        client.Require($"make the account {dn}", await client.WriteAsync(request, repeatable: false, ct));
        return dn;
    }

    /// <summary>Locks or unlocks the account. 389 Directory Server, recognised by nsUniqueId, uses nsAccountLock for this.</summary>
    public Task SetLockedAsync(OpenLdapUser user, bool locked, CancellationToken ct) => ReplaceAsync(
        user,
        user.Entry.Text("nsUniqueId") is null ? LockedTime : "nsAccountLock",
        !locked ? null : user.Entry.Text("nsUniqueId") is null ? LockedForGood : "true",
        locked ? "lock" : "unlock",
        ct);

    /// <summary>False when no password policy that Uar can read has <c>pwdLockout</c> on. The server then ignores a lock.</summary>
    public async Task<bool> AreLocksEnforcedAsync(CancellationToken ct) =>
        (await client.SearchAsync(Root, "(&(objectClass=pwdPolicy)(pwdLockout=TRUE))", NoAttributes, ct)).Count > 0;

    /// <param name="value">Null removes the attribute.</param>
    public Task ReplaceAsync(OpenLdapUser user, string attribute, string? value, string deed, CancellationToken ct) =>
        ModifyAsync(user, deed, [Change(DirectoryAttributeOperation.Replace, attribute, value is null ? [] : [value])], ct);

    public Task SetSshKeysAsync(OpenLdapUser user, IReadOnlyList<string> keys, CancellationToken ct)
    {
        string[] Marked(IEnumerable<string> some) => [.. some.Select(key => key + KeyMark)];
        var lacksClass = !user.Entry.Texts("objectClass").Contains(KeyClass, StringComparer.OrdinalIgnoreCase);
        DirectoryAttributeModification[] changes =
        [
            Change(DirectoryAttributeOperation.Add, "objectClass", lacksClass ? [KeyClass] : []),
            Change(DirectoryAttributeOperation.Delete, Keys, Marked(user.SshKeys.Except(keys))),
            Change(DirectoryAttributeOperation.Add, Keys, Marked(keys.Except(user.SshKeys))),
        ];

        // A deletion without values would take other people's keys too.
        return ModifyAsync(user, "set the SSH keys of", Array.FindAll(changes, change => change.Count > 0), ct);
    }

    private async Task ModifyAsync(OpenLdapUser user, string deed, DirectoryAttributeModification[] changes, CancellationToken ct) =>
        client.Require($"{deed} {user.Dn}", await client.WriteAsync(new ModifyRequest(user.Dn, changes), repeatable: true, ct));
}

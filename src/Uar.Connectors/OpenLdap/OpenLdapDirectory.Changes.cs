using System.DirectoryServices.Protocols;
using System.Formats.Asn1;
using System.Globalization;
using System.Text;
using Uar.Connectors.Ldap;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;

namespace Uar.Connectors.OpenLdap;

// The methods that change the directory. The reads are in OpenLdapDirectory.cs.
public sealed partial class OpenLdapDirectory : IDirectoryChanges
{
    /// <summary>RFC 3062. Unlike a write of <c>userPassword</c>, it has the server hash the password.</summary>
    private const string PasswordModify = "1.3.6.1.4.1.4203.1.11.1";

    public async Task EnsureGroupAsync(string dn, CancellationToken ct)
    {
        if (await _groups.FindAsync(dn, ct) is null)
        {
            // A groupOfNames must have a member, so it starts with the empty DN, which names nobody.
            var request = new AddRequest(
                dn, new("objectClass", "groupOfNames"), new("cn", DistinguishedName.CommonName(dn)), new("member", ""));
            _client.Require($"make the group {dn}", await _client.WriteAsync(request, repeatable: true, ct), ResultCode.EntryAlreadyExists);
        }
    }

    public async Task<DirectoryAccount> CreateAccountAsync(NewAccount account, CancellationToken ct)
    {
        DirectoryRules.RequireValidUsername(account.Username);
        if (await IsNameTakenAsync(account.Username, ct))
        {
            throw new DirectoryRefusedException($"The logon name '{account.Username}' is taken.");
        }

        int? number = _settings.Posix is { } posix ? await _client.TakePosixIdAsync(_ids!, account, posix, _people.Root, ct) : null;
        var dn = await _people.MakeAsync(
            account, _settings.Posix, number,
            [(OpenLdapPeople.LockedTime, OpenLdapPeople.LockedForGood), (OpenLdapPeople.EndTime, TextOf(account.ExpiresAt))], ct);
        return await _client.ReadAsync(dn, OpenLdapPeople.IsPerson, OpenLdapPeople.Attributes, ct) is { } entry
            ? AccountOf(_people.Read(entry))
            : throw _client.Server.Outage($"it made {dn} but does not show it yet. Each host in LDAP_URL must be one server.");
    }

    public async Task DeleteAccountAsync(string id, CancellationToken ct)
    {
        if (await _people.ByIdsAsync([id], ct) is [var user])
        {
            // The server would leave the name in its groups, and the next account with that name would inherit them.
            foreach (var group in await _groups.HoldingAsync(user.Dn, user.Name, ct))
            {
                await _groups.ChangeAsync(group, [group.MemberOf(user)], add: false, ct);
            }

            _client.Require(
                $"delete {user.Dn}", await _client.WriteAsync(new DeleteRequest(user.Dn), repeatable: true, ct), ResultCode.NoSuchObject);
        }
    }

    public async Task SetPasswordAsync(string id, string password, bool enable, CancellationToken ct)
    {
        var user = await RequireUserAsync(id, ct);
        DirectoryRules.RequireValidPassword(password, user.Name);

        if (user.IsLocked && !enable)
        {
            // Setting a password lifts the lock, so a past expiry date keeps the account closed until the lock is restored.
            await _people.ReplaceAsync(user, OpenLdapPeople.EndTime, TextOf(DateTimeOffset.UnixEpoch.AddDays(1)), "set the expiry of", ct);
            try
            {
                await WritePasswordAsync(user, password, ct);
            }
            finally
            {
                await _people.SetLockedAsync(user, locked: true, CancellationToken.None);
                await _people.ReplaceAsync(
                    user, OpenLdapPeople.EndTime, user.Entry.Text(OpenLdapPeople.EndTime), "set the expiry of", CancellationToken.None);
            }

            return;
        }

        await WritePasswordAsync(user, password, ct);

        if (user.IsLocked)
        {
            await _people.SetLockedAsync(user, locked: false, ct);
        }
    }

    public async Task SetEnabledAsync(string id, bool enabled, CancellationToken ct) =>
        await _people.SetLockedAsync(await RequireUserAsync(id, ct), !enabled, ct);

    public async Task SetExpiryAsync(string id, DateTimeOffset? expiresAt, CancellationToken ct) =>
        await _people.ReplaceAsync(await RequireUserAsync(id, ct), OpenLdapPeople.EndTime, TextOf(expiresAt), "set the expiry of", ct);

    public async Task FillEmailAsync(string id, string email, CancellationToken ct)
    {
        if (await RequireUserAsync(id, ct) is var user && user.Entry.Text("mail") is null)
        {
            // Adding, unlike replacing, keeps an address that someone has set since.
            var response = await _client.WriteAsync(
                new ModifyRequest(user.Dn, DirectoryAttributeOperation.Add, "mail", email), repeatable: true, ct);
            _client.Require($"set the address of {user.Dn}", response, ResultCode.AttributeOrValueExists);
        }
    }

    public async Task AddMemberAsync(string group, string accountId, CancellationToken ct)
    {
        var (found, user) = (await RequireGroupAsync(group, ct), await RequireUserAsync(accountId, ct));
        await _groups.ChangeAsync(found, [found.MemberOf(user)], add: true, ct);
    }

    public async Task RemoveMemberAsync(string group, string accountId, CancellationToken ct)
    {
        if (await _groups.FindAsync(group, ct) is { } found && await _people.ByIdsAsync([accountId], ct) is [var user])
        {
            await _groups.ChangeAsync(found, [found.MemberOf(user)], add: false, ct);
        }
    }

    public async Task ChangeMembersAsync(string groupId, IReadOnlyList<string> accountIds, bool add, CancellationToken ct)
    {
        var group = await RequireGroupAsync(groupId, ct);
        if (await _people.ByIdsAsync(accountIds, ct) is [_, ..] users)
        {
            await _groups.ChangeAsync(group, [.. users.Select(group.MemberOf)], add, ct);
        }
    }

    private static string? TextOf(DateTimeOffset? time) => time?.UtcDateTime.ToString(TimeFormat, CultureInfo.InvariantCulture);

    private async Task WritePasswordAsync(OpenLdapUser user, string password, CancellationToken ct)
    {
        var value = new AsnWriter(AsnEncodingRules.BER);
        using (value.PushSequence())
        {
            value.WriteOctetString(Encoding.UTF8.GetBytes(user.Dn), new Asn1Tag(TagClass.ContextSpecific, 0));
            value.WriteOctetString(Encoding.UTF8.GetBytes(password), new Asn1Tag(TagClass.ContextSpecific, 2));
        }

        var response = await _client.WriteAsync(new ExtendedRequest(PasswordModify, value.Encode()), repeatable: true, ct);
        if (response.ResultCode == ResultCode.ConstraintViolation)
        {
            throw new PasswordRefusedException("The directory refused this password. Choose a longer one that you have not used before.");
        }

        _client.Require($"set the password of {user.Dn}", response);
    }

    private async Task<OpenLdapUser> RequireUserAsync(string id, CancellationToken ct) =>
        (await _people.ByIdsAsync([id], ct)).FirstOrDefault()
            ?? throw new DirectoryRefusedException($"The directory has no account with the id {id}.");
}

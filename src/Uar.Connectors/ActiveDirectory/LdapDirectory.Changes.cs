using System.DirectoryServices.Protocols;
using Uar.Connectors.Ldap;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using static Uar.Connectors.ActiveDirectory.AdText;
using static Uar.Connectors.Ldap.LdapText;

namespace Uar.Connectors.ActiveDirectory;

// The methods that change the directory. The reads are in LdapDirectory.cs.
public sealed partial class LdapDirectory : IDirectoryChanges
{
    private const int LongestCommonName = 64;
    private const string PolicyHints = "1.2.840.113556.1.4.2239";
    private const string PasswordPolicyError = "0000052D";

    public async Task EnsureGroupAsync(string dn, CancellationToken ct)
    {
        if (await FindGroupAsync(dn, ct) is not null)
        {
            return;
        }

        var name = DistinguishedName.CommonName(dn);
        if (name.Length > LongestCommonName)
        {
            throw new DirectoryRefusedException($"The group name '{name}' is longer than {LongestCommonName} characters.");
        }

        // The group's name is its sAMAccountName only if valid and free. Otherwise the directory generates one.
        var request = new AddRequest(dn, "group");
        if (name.All(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_' or ' ') && !await IsNameTakenAsync(name, ct))
        {
            request.Attributes.Add(new DirectoryAttribute("sAMAccountName", name));
        }

        var response = await _client.WriteAsync(request, repeatable: true, ct);
        if (response.ResultCode != ResultCode.Success && await FindGroupAsync(dn, ct) is null)
        {
            throw _client.Refusal($"make the group {dn}", response);
        }
    }

    public async Task<DirectoryAccount> CreateAccountAsync(NewAccount account, CancellationToken ct)
    {
        DirectoryRules.RequireValidUsername(account.Username);
        if (await IsNameTakenAsync(account.Username, ct))
        {
            throw new DirectoryRefusedException($"The logon name '{account.Username}' is taken.");
        }

        var request = UserEntry.New(account, _settings);
        if (_settings.Posix is { } posix)
        {
            var number = await _client.TakePosixIdAsync(_ids!, account, posix, _settings.DomainRoot, ct);
            request.Attributes.AddRange([.. PosixEntries.AttributesOf(posix, number, account.Username, home: "unixHomeDirectory")]);
        }
        _client.Require($"make the account {request.DistinguishedName}", await _client.WriteAsync(request, repeatable: false, ct));
        return await _client.ReadAsync(request.DistinguishedName, IsPerson, UserEntry.Attributes, ct) is { } entry
            ? UserEntry.Read(entry, [])
            : throw Outage($"it made {request.DistinguishedName} but does not show it yet. Each host in LDAP_URL must be one server.");
    }

    public async Task DeleteAccountAsync(string id, CancellationToken ct)
    {
        if (await ReadAccountAsync(id, IsPerson, ct) is { } entry)
        {
            var response = await _client.WriteAsync(new DeleteRequest(ById(id)), repeatable: true, ct);
            _client.Require($"delete {entry.DistinguishedName}", response, ResultCode.NoSuchObject);
        }
    }

    public async Task SetPasswordAsync(string id, string password, bool enable, CancellationToken ct)
    {
        // Only the first attempt checks the password history: an attempt whose answer was lost may have put this password into it.
        var tries = 0;
        await _passwordRetries.ExecuteAsync(
            async token => await WritePasswordAsync(id, password, enable, checksHistory: !enable && tries++ == 0, token), ct);
    }

    public async Task SetEnabledAsync(string id, bool enabled, CancellationToken ct)
    {
        var entry = await RequireAccountAsync(id, ct);
        if (UserEntry.Enabling(entry, enabled) is [_] change)
        {
            _client.Require($"{(enabled ? "enable" : "disable")} {entry.DistinguishedName}", await ModifyAsync(id, change, ct));
        }
    }

    public async Task SetExpiryAsync(string id, DateTimeOffset? expiresAt, CancellationToken ct)
    {
        var entry = await RequireAccountAsync(id, ct);
        _client.Require($"set the expiry of {entry.DistinguishedName}", await ModifyAsync(id, [UserEntry.Expiry(expiresAt)], ct));
    }

    public async Task FillEmailAsync(string id, string email, CancellationToken ct)
    {
        var entry = await RequireAccountAsync(id, ct);
        if (entry.Text("mail") is null)
        {
            // Adding, unlike replacing, fails if someone has set an address since.
            var response = await _client.WriteAsync(new ModifyRequest(ById(id), DirectoryAttributeOperation.Add, "mail", email), true, ct);
            _client.Require($"set the address of {entry.DistinguishedName}", response, ResultCode.AttributeOrValueExists);
        }
    }

    public async Task AddMemberAsync(string group, string accountId, CancellationToken ct)
    {
        var entry = await RequireAccountAsync(accountId, ct);
        var request = new ModifyRequest(NameOf(group), DirectoryAttributeOperation.Add, "member", ById(accountId));
        var response = await _client.WriteAsync(request, repeatable: true, ct);
        if (response.ResultCode is not (ResultCode.Success or ResultCode.EntryAlreadyExists or ResultCode.AttributeOrValueExists))
        {
            throw _client.Refusal($"add {entry.DistinguishedName} to {(await FindGroupAsync(group, ct))?.Dn ?? group}", response);
        }
    }

    public async Task RemoveMemberAsync(string group, string accountId, CancellationToken ct)
    {
        if (!Guid.TryParse(accountId, out _))
        {
            return;
        }

        var request = new ModifyRequest(NameOf(group), DirectoryAttributeOperation.Delete, "member", ById(accountId));
        var response = await _client.WriteAsync(request, repeatable: true, ct);

        // "Not a member" has the same result code as real refusals, so check whether the membership is gone.
        if (response.ResultCode != ResultCode.Success
            && await FindGroupAsync(group, ct) is { } found
            && await ReadAccountAsync(accountId, Is("memberOf", found.Dn), ct) is { } member)
        {
            throw _client.Refusal($"remove {member.DistinguishedName} from {found.Dn}", response);
        }
    }

    public async Task ChangeMembersAsync(string groupId, IReadOnlyList<string> accountIds, bool add, CancellationToken ct)
    {
        var operation = add ? DirectoryAttributeOperation.Add : DirectoryAttributeOperation.Delete;
        var request = new ModifyRequest(ById(groupId), operation, "member", [.. accountIds.Select(ById)]);
        _client.Require($"change the members of {groupId}", await _client.WriteAsync(request, repeatable: true, ct));
    }

    private Task<DirectoryResponse> ModifyAsync(string id, DirectoryAttributeModification[] changes, CancellationToken ct) =>
        _client.WriteAsync(new ModifyRequest(ById(id), changes), repeatable: true, ct);

    private async Task<SearchResultEntry> RequireAccountAsync(string id, CancellationToken ct) =>
        await ReadAccountAsync(id, IsPerson, ct) ?? throw new DirectoryRefusedException($"The directory has no account with the id {id}.");

    private async Task WritePasswordAsync(string id, string password, bool enable, bool checksHistory, CancellationToken ct)
    {
        var entry = await RequireAccountAsync(id, ct);
        DirectoryRules.RequireValidPassword(password, UserEntry.UsernameOf(entry));
        var request = new ModifyRequest(
            ById(id), [UserEntry.Password(password), .. enable ? UserEntry.Enabling(entry, true) : []]);

        // Without this hint, a reset skips the rule against earlier passwords. A server that does not know it ignores it.
        if (checksHistory)
        {
            request.Controls.Add(new DirectoryControl(PolicyHints, BerConverter.Encode("{i}", 1), isCritical: false, serverSide: true));
        }

        var response = await _client.WriteAsync(request, repeatable: !checksHistory, ct);
        if (response.ErrorMessage?.Contains(PasswordPolicyError, StringComparison.OrdinalIgnoreCase) == true)
        {
            throw new PasswordRefusedException(await ExplainPasswordPolicyAsync(password, ct));
        }

        _client.Require($"set the password of {entry.DistinguishedName}", response);
        if (UserEntry.Unlocking(entry) is [_] unlocking)
        {
            // A refusal to unlock is ignored, since the password is set. Signing in then says that the account is locked.
            await ModifyAsync(id, unlocking, ct);
        }
    }

    /// <summary>Windows does not say which rule a password broke, so the domain's rules are read.</summary>
    private async Task<string> ExplainPasswordPolicyAsync(string password, CancellationToken ct)
    {
        var shortest = (await _client.ReadAsync(_settings.DomainRoot, Anything, ["minPwdLength"], ct))?.Number("minPwdLength");
        return password.Length < shortest
            ? $"Choose a password of at least {shortest} characters."
            : "The directory refused this password. Choose a longer one that mixes capitals, small letters, digits and symbols, "
                + "holds no part of your name, and that you have not used before.";
    }
}

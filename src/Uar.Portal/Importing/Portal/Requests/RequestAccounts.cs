using Uar.Core;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Processes.Requests;

namespace Uar.Portal.Importing.Portal.Requests;

/// <summary>Ties the portal's requests to their accounts.</summary>
[Scoped]
internal sealed class RequestAccounts(ImportRun run, ImportedAccounts accounts)
{
    private readonly Dictionary<string, DateTimeOffset?> _activations = [];
    private readonly Dictionary<string, StaffAct> _disablings = [];
    private RequestAccountMatcher _proof = null!;

    /// <summary>The ids of entries that are disabled although a request gives them access. That must not make Uar enable them.</summary>
    private HashSet<string> _disabledWithAccess = [];

    public async Task ReadAsync(PortalTables portal, CancellationToken ct)
    {
        _proof = new RequestAccountMatcher(accounts);
        await foreach (var token in portal.ReadAsync("AccountActivationToken", ct))
        {
            _activations[token.Text("accessRequestId")] = token.Flag("used") ? token.Time("usedAt") : null;
        }

        var closed = new List<OldRequest>();
        await foreach (var old in portal.ReadAsync(OldRequest.Table, ct).Select(row => new OldRequest(row)))
        {
            if (old is { Username: { } name, Disabling: { } act } && !(_disablings.GetValueOrDefault(name)?.At > act.At))
            {
                _disablings[name] = act;
            }
            else if (old is { IsApproved: true, Disabling: null } && EntryOf(old) is { Enabled: false })
            {
                closed.Add(old);
            }
        }

        _disabledWithAccess = [.. closed.Where(old => DisablingOf(old) is null).Select(old => EntryOf(old)!.Id)];
    }

    public DirectoryAccount? EntryOf(OldRequest old) => _proof.Of(old)?.Entry;

    /// <summary>The disabling that ended the request's access. The portal records it on only one of an account's requests.</summary>
    public StaffAct? DisablingOf(OldRequest old) => old.Disabling
        ?? (_disablings.GetValueOrDefault(old.Username ?? "") is { } act && act.At >= old.Approval.At
            && !(old.Row.TimeOrNull("adEnabledAt") > act.At) && EntryOf(old)?.Enabled != true ? act : null);

    /// <summary>
    /// Ties the request to its account, or returns null. A request that was not approved gets only an account that was made for it.
    /// </summary>
    /// <param name="earlier">The live grant that an earlier run gave it without finding the account.</param>
    public (DirectoryAccount Entry, AccountOrigin Origin)? Bind(OldRequest old, Request request, Grant? earlier = null)
    {
        if (_proof.Of(old) is not var (entry, origin) || (origin == AccountOrigin.Linked && !old.IsApproved))
        {
            NoteUnbound(old);
            return null;
        }

        if (earlier is not null && origin == AccountOrigin.Created && (entry.ExpiresBefore(earlier) || DisablingOf(old) is not null))
        {
            run.Report.Note(
                "These accounts have less access than the grant that an earlier run gave them. They count as linked, and stay so.",
                entry.Username);
            origin = AccountOrigin.Linked;
        }

        (request.Username, request.PersonId) = (entry.Username, accounts.PersonOf(entry));
        request.LinkedDirectoryId = origin == AccountOrigin.Linked ? entry.Id : null;
        request.AccountId = origin == AccountOrigin.Linked
            ? accounts.Link(entry, old.Approval.At)
            : accounts.AccountIdOf(entry) ?? Add(old, entry);
        if (_proof.SecondOf(old) is { } second)
        {
            run.Report.Note(
                "The portal made a second account for these VPN names. "
                + "Uar leaves it as it is; it ends by its expiry date in the directory.", second.Username);
        }

        return (entry, origin);
    }

    /// <summary>The person id for the request's grant. A person without an account is added if none was found.</summary>
    public string HolderOf(OldRequest old, Request request) =>
        request.PersonId ??= accounts.PersonWithoutAccount(request.Username ?? old.Label, request.Name, request.Email);

    public string? PersonOf(DirectoryAccount? entry) => entry is null ? null : accounts.PersonOf(entry);

    private string Add(OldRequest old, DirectoryAccount entry)
    {
        // Setting the first password enables an account, so one that is disabled for another reason must not be marked as awaiting it.
        var awaitsPassword = !old.IsApproved || (entry.Enabled && _activations.TryGetValue(old.Id, out var usedAt) && usedAt is null);
        return accounts.Add(new Account
        {
            DirectoryId = entry.Id,
            Username = entry.Username,
            Name = old.Name,
            Email = old.Email,
            Origin = AccountOrigin.Created,
            CreatedAt = old.Row.TimeOrNull("provisioningCompletedAt") ?? old.AccountAt ?? old.Row.CreatedAt,
            ActivatedAt = awaitsPassword ? null : _activations.GetValueOrDefault(old.Id) ?? old.Approval.At,
            WasOpenOnImport = old.IsApproved && awaitsPassword,
            KeptDisabled = !entry.Enabled && !_disabledWithAccess.Contains(entry.Id),
        });
    }

    private void NoteUnbound(OldRequest old)
    {
        if (old.IsApproved && DisablingOf(old) is null)
        {
            run.Report.Note(
                accounts.Find(old.Username) is null
                    ? "These accounts are not in the directory, so their grants reach none. Check the LDAP settings: another run binds those that it finds."
                    : "The directory has accounts of these names, but nothing shows that they are the portal's. Uar leaves them alone.",
                old.Label);
        }
    }
}

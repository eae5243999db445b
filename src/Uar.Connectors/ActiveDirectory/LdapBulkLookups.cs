using System.DirectoryServices.Protocols;
using Uar.Connectors.Ldap;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using static Uar.Connectors.ActiveDirectory.AdText;
using static Uar.Connectors.Ldap.LdapText;

namespace Uar.Connectors.ActiveDirectory;

/// <summary>Reads many accounts in few searches.</summary>
internal sealed class LdapBulkLookups(LdapClient client, LdapGroups groups, LdapSettings settings)
{
    public async Task<IReadOnlyList<DirectoryAccount>> ListAccountsAsync(CancellationToken ct)
    {
        var accounts = new List<DirectoryAccount>();
        Dictionary<string, uint>? powerful = null;
        await foreach (var page in client.SearchByPageAsync(settings.Bases, IsPerson, UserEntry.Attributes, ct))
        {
            foreach (var entry in page)
            {
                powerful ??= await groups.PowerfulAsync(entry.Sid().Issuer, ct);
                accounts.Add(UserEntry.Read(entry, powerful));
            }
        }

        // An entry that changes during the search can come twice.
        return [.. accounts.DistinctBy(account => account.Id).OrderBy(account => account.Username, StringComparer.Ordinal)];
    }

    /// <param name="filter">An extra LDAP filter that the entries must match.</param>
    public Task<List<SearchResultEntry>> ByIdsAsync(IEnumerable<string> ids, string filter, string[] attributes, CancellationToken ct)
    {
        var asked = ids.Where(id => Guid.TryParse(id, out _))
            .Select(id => $"(objectGUID={string.Concat(Guid.Parse(id).ToByteArray().Select(part => $"\\{part:x2}"))})");
        return client.SearchAnyAsync(settings.DomainRoot, filter, asked, attributes, ct);
    }

    public async Task<List<SearchResultEntry>> ByNamesAsync(IReadOnlyList<string> names, CancellationToken ct)
    {
        var asked = names.Select(
            name => name.Contains('@') ? Is("mail", name) + Is("userPrincipalName", name) : Is("sAMAccountName", name));
        var found = await client.SearchAnyAsync(settings.Bases, IsPerson, asked, UserEntry.Attributes, ct);
        var others = names.Where(name => name.Contains('@')).Except(found.Select(entry => entry.Text("mail")?.Trim().ToLowerInvariant()));
        return [.. found.Concat(await ByAliasesAsync([.. others.OfType<string>()], ct)).DistinctBy(entry => entry.Id())];
    }

    public async Task<List<SearchResultEntry>> ByAliasesAsync(IReadOnlyList<string> emails, CancellationToken ct)
    {
        // The directory compares these without case, so this also finds the main address, which starts with SMTP.
        var proxies = emails.Select(email => Is("proxyAddresses", $"smtp:{email}"));

        // No index holds otherMailbox, so each search for it reads every account. Few accounts have one, and a long list reads all those
        // once.
        var others = emails.Count > LdapClient.ValuesInOneFilter ? ["(otherMailbox=*)"] : emails.Select(email => Is("otherMailbox", email));
        var found = await client.SearchAnyAsync(settings.Bases, IsPerson, proxies.Concat(others), UserEntry.Attributes, ct);
        var wanted = emails.ToHashSet(StringComparer.OrdinalIgnoreCase);
        return found.FindAll(entry => UserEntry.Read(entry, []).Aliases.Any(wanted.Contains));
    }

    public async Task<IReadOnlyList<string>> TakenNamesAsync(IReadOnlyList<string> usernames, CancellationToken ct)
    {
        var taken = new List<string>();
        foreach (var some in usernames.Chunk(LdapClient.ValuesInOneFilter))
        {
            var filter = Any(some.SelectMany(name =>
                new[] { Is("sAMAccountName", name), Is("userPrincipalName", $"{name}@{settings.Domain}"), Is("cn", name) }));
            var held = (await client.SearchAsync(settings.DomainRoot, filter, ["sAMAccountName", "userPrincipalName"], ct))
                .SelectMany(entry => new[]
                {
                    entry.Text("sAMAccountName"), entry.Text("userPrincipalName"), DistinguishedName.Normalize(entry.DistinguishedName),
                })
                .ToHashSet(StringComparer.OrdinalIgnoreCase);
            taken.AddRange(some.Where(name => held.Contains(name) || held.Contains($"{name}@{settings.Domain}")
                || held.Contains(DistinguishedName.Normalize(DistinguishedName.Child(name, settings.AccountFolder)))));
        }

        return taken;
    }
}

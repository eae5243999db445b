using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using static Uar.Connectors.ActiveDirectory.LdapText;

namespace Uar.Connectors.ActiveDirectory;

/// <summary>Reads many accounts in few searches.</summary>
internal sealed class LdapBulkLookups(LdapClient client, LdapGroups groups, LdapSettings settings)
{
    private const int ValuesInOneFilter = 100;

    public async Task<IReadOnlyList<DirectoryAccount>> ListAccountsAsync(CancellationToken ct)
    {
        var accounts = new List<DirectoryAccount>();
        Dictionary<string, uint>? powerful = null;
        await foreach (var page in client.SearchByPageAsync(settings.SearchBase, IsPerson, UserEntry.Attributes, ct))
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

    public async Task<IReadOnlyList<AccountStanding>> StandingsOfAsync(IReadOnlyList<string> ids, CancellationToken ct)
    {
        var standings = new List<AccountStanding>();
        foreach (var some in ids.Where(id => Guid.TryParse(id, out _)).Chunk(ValuesInOneFilter))
        {
            var filter = All(IsPerson, Any(
                some.Select(id => $"(objectGUID={string.Concat(Guid.Parse(id).ToByteArray().Select(part => $"\\{part:x2}"))})")));
            var entries = await client.SearchAsync(settings.DomainRoot, filter, UserEntry.Attributes, ct);
            standings.AddRange(entries.Select(entry => AccountStanding.Of(UserEntry.Read(entry, []))));
        }

        return [.. standings.DistinctBy(standing => standing.Id)];
    }

    public async Task<IReadOnlyList<string>> TakenNamesAsync(IReadOnlyList<string> usernames, CancellationToken ct)
    {
        var taken = new List<string>();
        foreach (var some in usernames.Chunk(ValuesInOneFilter))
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
                || held.Contains(DistinguishedName.Normalize(DistinguishedName.Child(name, settings.SearchBase)))));
        }

        return taken;
    }

    public async Task<IReadOnlyList<(string Email, string Username)>> HoldersOfAsync(IReadOnlyList<string> emails, CancellationToken ct)
    {
        var holders = new List<(string, string)>();
        foreach (var some in emails.Chunk(ValuesInOneFilter))
        {
            var filter = All(IsPerson, Any(some.Select(email => Is("mail", email))));
            holders.AddRange((await client.SearchAsync(settings.SearchBase, filter, ["mail", "sAMAccountName"], ct)).Select(entry =>
                ((entry.Text("mail") ?? "").Trim().ToLowerInvariant(), (entry.Text("sAMAccountName") ?? "").ToLowerInvariant())));
        }

        return holders;
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Users;

/// <summary>
/// Joins accounts, VPN records and requests into people. A record that is bound to an account belongs to it and to no other. The rest
/// go by username, then by address; the part of an address before the @ is never taken for a username.
/// </summary>
[Scoped]
public sealed class PersonMatcher(UarDb db)
{
    /// <summary>Matches everyone, including people without an account, so it must be given all of the directory's accounts.</summary>
    public async Task<IReadOnlyList<PersonRecords>> EveryoneAsync(IReadOnlyList<DirectoryAccount> accounts, CancellationToken ct) =>
        Join(accounts, await ReadAsync(db.VpnRecords, ct), await ReadAsync(db.Requests, ct));

    public async Task<PersonRecords> OneAsync(DirectoryAccount account, CancellationToken ct)
    {
        var (id, username, email) = (account.Id, account.Username, account.Email);
        var ours = await db.People.Where(known => known.DirectoryId == id).Select(known => known.Id).SingleOrDefaultAsync(ct) ?? "";
        var vpn = await ReadAsync(
            db.VpnRecords.Where(record => record.DirectoryId == id || record.Username == username), ct);
        var linked = vpn.ConvertAll(record => record.RequestId);
        var requests = db.Requests.Where(request => request.PersonId == ours || request.Email == (email ?? "")
            || request.ClaimedUsername == username || linked.Contains(request.Id));
        return Join([account], vpn, await ReadAsync(requests, ct))[0];
    }

    /// <summary>The records of a username that the directory does not know; null when no VPN record has it either.</summary>
    public async Task<PersonRecords?> WithoutAccountAsync(string username, CancellationToken ct)
    {
        if (await ReadAsync(db.VpnRecords.Where(record => record.Username == username), ct) is not [var vpn])
        {
            return null;
        }

        var requests = db.Requests.Where(request => request.Id == vpn.RequestId || request.Username == username);
        return Join([], [vpn], await ReadAsync(requests, ct))[0];
    }

    private static List<PersonRecords> Join(
        IReadOnlyList<DirectoryAccount> accounts, List<VpnFacts> vpnRecords, List<RequestFacts> requests)
    {
        var people = new OrderedDictionary<string, PersonRecords>();
        var byName = new Dictionary<string, PersonRecords>(StringComparer.OrdinalIgnoreCase);
        var (byAddress, byRequest) = (new Dictionary<string, PersonRecords>(), new Dictionary<string, PersonRecords>());
        foreach (var account in accounts)
        {
            var person = people[account.Id] = new PersonRecords(account.Id, account);
            Remember(byName, account.Username, person);
            Remember(byAddress, account.Email, person);
        }

        foreach (var record in vpnRecords)
        {
            var person = record.DirectoryId is { } id
                ? Keyed(id)
                : byName.GetValueOrDefault(record.Username) ?? Keyed(PersonRecords.KeyOf(record));
            person.VpnRecords.Add(record);
            Remember(byName, record.Username, person);
            Remember(byAddress, record.Email, person);
            Remember(byRequest, record.RequestId, person);
        }

        foreach (var request in requests.OrderBy(each => each.DirectoryId is null))
        {
            var person = request.DirectoryId is { } id ? Keyed(id) : byRequest.GetValueOrDefault(request.Id)
                ?? byName.GetValueOrDefault(request.Username ?? "") ?? byAddress.GetValueOrDefault(request.Email ?? "")
                ?? Keyed($"request:{request.Email ?? request.Id}");
            person.Requests.Add(request);
            Remember(byAddress, request.Email, person);
        }

        return [.. people.Values];

        PersonRecords Keyed(string key) => people.GetValueOrDefault(key) ?? (people[key] = new PersonRecords(key, null));
    }

    private static void Remember(Dictionary<string, PersonRecords> index, string? key, PersonRecords person)
    {
        if (!string.IsNullOrEmpty(key))
        {
            index.TryAdd(key, person);
        }
    }

    private static Task<List<VpnFacts>> ReadAsync(IQueryable<VpnRecord> records, CancellationToken ct) => records.Select(record => new VpnFacts(
        record.Id, record.Username, record.Name, record.Email, record.Portal,
        record.State, record.ExpiresAt, record.CreatedAt, record.RequestId,
        record.DirectoryId)).ToListAsync(ct);

    private Task<List<RequestFacts>> ReadAsync(IQueryable<Request> requests, CancellationToken ct) => (
        from request in requests
        where request.ReviewId == null
        from grant in db.Grants.Where(each => each.CurrentRequestId == request.Id).DefaultIfEmpty()
        from person in db.People.Where(each => each.Id == request.PersonId).DefaultIfEmpty()
        from resource in db.Resources.Where(each => each.Key == request.ResourceKey).DefaultIfEmpty()
        select new RequestFacts(
            request.Id, request.Name, request.Email, request.Username, person.DirectoryId, request.ResourceKey,
            request.Status, request.CreatedAt, request.ClosedAt == null,
            request.Workflow == Request.DirectWorkflow || request.LinkedDirectoryId != null, (GrantState?)grant.State,
            resource.VpnPortal != null && request.Workflow != Request.DirectWorkflow)).ToListAsync(ct);
}

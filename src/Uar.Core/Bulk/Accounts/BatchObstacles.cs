using Uar.Core.Bulk.Batches;
using Uar.Core.People.Blocklist;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Accounts;

/// <summary>Finds what in the database and the directory rules out a plan's addresses and usernames. It looks them up in bulk.</summary>
internal sealed class BatchObstacles(UarDb db, IDirectory directory)
{
    private readonly HashSet<string> _blocked = [];
    private readonly Dictionary<string, string> _againstAccount = [];
    private readonly HashSet<string> _askedNames = [];
    private readonly HashSet<string> _takenForAll = [];
    private readonly HashSet<string> _takenForAccounts = [];

    public async Task LoadAddressesAsync(IReadOnlyList<AccountRow> rows, CancellationToken ct)
    {
        _blocked.UnionWith(await db.BlockedAmongAsync(rows.Select(row => row.Email), ct));

        // Reservations are read before the directory, because a row releases its reservation only once its account exists.
        var emails = rows.Where(row => row.Kind == AccountRowKind.Directory).Select(row => row.Email!).Distinct().ToList();
        var claimed = await emails.LookUpAsync(
            some => db.AccountRows.Where(row => some.Contains(row.ClaimedEmail!)).Select(row => row.ClaimedEmail!), ct);
        claimed.ForEach(email => _againstAccount.TryAdd(email, "Another batch is making an account for this address."));
        var listed = await ListedAccounts.ReadAsync(directory, emails, ct);
        foreach (var email in emails)
        {
            // Only an exact match counts: a +tag lets one person have several accounts, such as for testing.
            if (listed.HoldersOf(email).Find(holder => holder.Email == email || holder.Aliases.Contains(email)) is { } holder)
            {
                _againstAccount.TryAdd(email, $"This address has an account already: {holder.Username}.");
            }
        }

        var waiting = db.Requests.Where(request => request.ClosedAt == null && request.VerifiedAt != null)
            .Select(request => request.Email!);
        (await emails.LookUpAsync(some => waiting.Where(email => some.Contains(email)), ct))
            .ForEach(email => _againstAccount.TryAdd(email, "A request from this address is waiting. Decide that instead."));
    }

    public async Task LoadNamesAsync(IEnumerable<string> names, AccountRowKind kind, CancellationToken ct)
    {
        var fresh = names.Where(name => _askedNames.Add($"{kind} {name}")).ToList();
        _takenForAll.UnionWith(await fresh.LookUpAsync(
            some => db.AccountRows.Select(row => row.ClaimedUsername!).Where(name => some.Contains(name)), ct));
        _takenForAll.UnionWith(await fresh.LookUpAsync(
            some => db.VpnRecords.Select(record => record.Username).Where(name => some.Contains(name)), ct));
        if (kind == AccountRowKind.Directory && fresh.Count > 0)
        {
            _takenForAccounts.UnionWith(await fresh.LookUpAsync(
                some => db.Requests.Select(request => request.ClaimedUsername!).Where(name => some.Contains(name)), ct));
            _takenForAccounts.UnionWith(await directory.TakenNamesAsync(fresh, ct));
        }
    }

    /// <summary>Why the address cannot be used; null if it can. Call <see cref="LoadAddressesAsync"/> first.</summary>
    public string? ObjectionTo(string email, AccountRowKind kind) =>
        _blocked.Contains(email) ? BlocklistQueries.Objection
        : kind == AccountRowKind.Vpn ? null
        : _againstAccount.GetValueOrDefault(email);

    public async Task<bool> IsTakenAsync(string name, AccountRowKind kind, CancellationToken ct)
    {
        await LoadNamesAsync([name], kind, ct);
        return _takenForAll.Contains(name) || (kind == AccountRowKind.Directory && _takenForAccounts.Contains(name));
    }
}

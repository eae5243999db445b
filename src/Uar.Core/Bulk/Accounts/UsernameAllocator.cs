using Uar.Core.People.Accounts;
using Uar.Core.Platform.Authorization;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Bulk.Accounts;

/// <summary>Assigns usernames and addresses to the rows of one plan. Of two rows that want the same, the first gets it.</summary>
internal sealed class UsernameAllocator(BatchObstacles obstacles, Principal admin)
{
    private const int MostTries = 1000;
    private const string Yourself = "You cannot give access to yourself. Ask another admin.";

    private readonly Dictionary<(AccountRowKind, string), AccountRow> _byEmail = [];
    private readonly Dictionary<(AccountRowKind, string), AccountRow> _byName = [];
    private readonly Dictionary<string, int> _lastNumbers = [];

    /// <summary>Preloads, in bulk, nearly all the addresses and usernames that the rows will need checked.</summary>
    public async Task PrepareAsync(IReadOnlyList<AccountRow> rows, CancellationToken ct)
    {
        await obstacles.LoadAddressesAsync(rows, ct);
        foreach (var same in rows.GroupBy(row => row.Kind))
        {
            await obstacles.LoadNamesAsync(same.Select(row => row.Username.Length > 0 ? row.Username : Wanted(row)), same.Key, ct);
        }

        var numbered = new List<string>();
        var unnamed = rows.Where(row => row is { Kind: AccountRowKind.Directory, Username: "" } && ObjectionToPerson(row) is null);
        foreach (var (wanted, count) in unnamed.CountBy(Wanted))
        {
            var others = await obstacles.IsTakenAsync(wanted, AccountRowKind.Directory, ct) ? count : count - 1;
            numbered.AddRange(Enumerable.Range(2, others).Select(number => Usernames.Numbered(wanted, number)));
        }

        await obstacles.LoadNamesAsync(numbered, AccountRowKind.Directory, ct);
    }

    public string? ObjectionToPerson(AccountRow row) => row.Email is not { } email ? null
        : admin.Email is { } own && own.Contains('@', StringComparison.Ordinal) && Usernames.Untagged(own) == Usernames.Untagged(email)
            ? Yourself
        : _byEmail.TryGetValue((row.Kind, email), out var twin) ? $"Row {twin.Number} has this address too."
        : obstacles.ObjectionTo(email, row.Kind);

    /// <returns>Why the row gets no name; null once it has one.</returns>
    public async Task<string?> AssignUsernamesAsync(AccountRow row, CancellationToken ct)
    {
        if (row.Username.Length == 0 && row.Kind == AccountRowKind.Vpn)
        {
            row.Username = _byEmail.GetValueOrDefault((AccountRowKind.Directory, row.Email!))?.Username ?? Wanted(row);
        }

        var objection = row.Username.Length == 0 ? await NameAsync(row, ct)
            : row.Username == admin.Username ? Yourself
            : await IsTakenAsync(row, row.Username, ct) ? $"The name '{row.Username}' is taken."
            : null;
        if (objection is null)
        {
            _byName[(row.Kind, row.Username)] = row;
            if (row.Email is not null)
            {
                _byEmail[(row.Kind, row.Email)] = row;
            }
        }

        return objection;
    }

    private static string Wanted(AccountRow row) => Usernames.From(Usernames.Mailbox(row.Email!), row.Name);

    private async Task<string?> NameAsync(AccountRow row, CancellationToken ct)
    {
        var wanted = Wanted(row);
        foreach (var number in Enumerable.Range(_lastNumbers.GetValueOrDefault(wanted) + 1, MostTries))
        {
            var name = number == 1 ? wanted : Usernames.Numbered(wanted, number);
            if (!await IsTakenAsync(row, name, ct))
            {
                (row.Username, _lastNumbers[wanted]) = (name, number);
                return null;
            }
        }

        return $"No name like '{wanted}' is free. Give this row a username.";
    }

    /// <summary>A VPN record may share the name of its holder's account.</summary>
    private async Task<bool> IsTakenAsync(AccountRow row, string name, CancellationToken ct) =>
        _byName.ContainsKey((row.Kind, name))
        || (row.Email is not null && _byName.TryGetValue((AccountRowKind.Directory, name), out var account) && account.Email != row.Email)
        || await obstacles.IsTakenAsync(name, row.Kind, ct);
}

using Uar.Core.Access.Grants;
using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Workflows.Forms;

namespace Uar.Core.Bulk.Members;

/// <summary>Works out whom a list adds to a resource, for whom it makes an account, and whom it drops. It only reads.</summary>
[Scoped]
public sealed class PlanMembers(
    GivenResources resources, IDirectory directory, AccountEntryReader reader, PlanAccounts accounts, MemberRules rules, PlanDrops drops)
{
    public const string NamesNobody = "The row has neither a username nor an address.";

    public async Task<BatchPlan> RunAsync(MemberOrder order, CancellationToken ct)
    {
        var ((admin, isOwner), until) = (await resources.RequireAdminOrOwnerAsync(order.ResourceKey, ct), reader.EndOf(order.Until));
        var (given, remark) = await resources.CheckAsync(order.ResourceKey, until, ct, isOwner);
        var batch = new MemberBatch
        {
            Description = GivenResources.ReasonOf(order.Reason),
            ResourceKey = given.ResourceKey,
            Until = until,
            Notifies = order.Notifies || isOwner,
            IsByOwner = isOwner,
        };
        PlanAccounts.RequireSize(order.People.Count, "people");
        var (rows, named) = await MatchAsync(order.People, batch, given, admin, ct);
        var (dropped, remarks) = order.Replaces ? await drops.RunAsync(batch, rows, named, order.IsPreviewed, ct) : ([], []);
        return new BatchPlan(batch, [.. rows, .. dropped])
        {
            Remarks = [remark, .. remarks],
            Choices = new { order.Until, order.Notifies },
        };
    }

    private static MemberRow Read(AccountEntry entry, MemberBatch batch)
    {
        var row = new MemberRow
        {
            Number = entry.Number,
            Name = AccountEntryReader.Line(entry.Name) ?? "",
            Username = AccountEntryReader.Line(entry.Username)?.ToLowerInvariant() ?? "",
            Email = AccountEntryReader.Line(entry.Email),
            ResourceKey = batch.ResourceKey,
            Until = batch.Until,
        };
        var isAddress = EmailAddress.TryNormalize(row.Email ?? "", out var address);
        var fault = entry.Fault ?? (row.Email is not null && !isAddress ? $"'{row.Email}' is not one e-mail address."
            : row is { Email: null, Username: "" } ? NamesNobody
            : null);
        row.Email = isAddress ? address : row.Email;
        if (fault is not null)
        {
            row.LeaveOut(BatchRowState.Failed, fault);
        }

        return row;
    }

    private static string? AddressOf(MemberRow row) => EmailAddress.TryNormalize(row.Email ?? "", out var address) ? address : null;

    /// <summary>
    /// A username match is doubtful if the row has an address and the account has none: the username may come from another system.
    /// </summary>
    private static AccountMatch Match(ListedAccounts listed, MemberRow row) => listed.Match(row.Username, AddressOf(row)) switch
    {
        { Account: { Email: null } account } match when AddressOf(row) is { } address && !listed.HoldersOf(address).Contains(account) =>
            match with
            {
                Account = null,
                Doubt = $"The account {account.Username} has no address, and may be someone else's. "
                    + "To go by the username, leave the address out.",
            },
        var match => match,
    };

    /// <returns>The rows, and the ids of all accounts that they could mean.</returns>
    private async Task<(List<BatchRow> Rows, List<string> Named)> MatchAsync(
        IReadOnlyList<AccountEntry> entries, MemberBatch batch, Grant given, Principal admin, CancellationToken ct)
    {
        List<MemberRow> read = [.. entries.Select(entry => Read(entry, batch))];
        var listed = await ListedAccounts.ReadAsync(directory, read.SelectMany(row => new[] { row.Username, AddressOf(row) }), ct);
        var matches = read.ConvertAll(row => Match(listed, row));
        var judge = await rules.ReadAsync(given, [.. matches.Select(match => match.Account).OfType<DirectoryAccount>()], admin, ct);
        var (rows, firstRows) = (new List<BatchRow>(), new Dictionary<string, int>());
        foreach (var (row, (account, doubt, _)) in read.Zip(matches))
        {
            row.DirectoryId = account?.Id;
            if (row.Error is null && account is null && doubt is null && row.Email is not null && !batch.IsByOwner)
            {
                rows.Add(NewAccountOf(row, given));
                continue;
            }

            rows.Add(row);
            if (row.Error is not null)
            {
                continue;
            }

            if (account is null)
            {
                row.LeaveOut(BatchRowState.Failed, doubt ?? (batch.IsByOwner
                    ? "Nobody has an account by this name or address. Only an admin can make one."
                    : $"The directory has no account named {row.Username}. Give an address to have one made."));
            }
            else if (firstRows.TryAdd(account.Id, row.Number))
            {
                judge(row, account);
            }
            else
            {
                row.About(account).LeaveOut(BatchRowState.Unchanged, $"Row {firstRows[account.Id]} names the same person.");
            }
        }

        // New accounts get a later stage. A step takes rows of one kind only, so mixing them in would make the steps small.
        var newcomers = rows.OfType<AccountRow>().ToList();
        await accounts.AssignUsernamesAsync(newcomers, admin, ct);
        newcomers.ForEach(row => row.Stage = 1);
        return (rows, [.. matches.SelectMany(match => match.Candidates).Select(account => account.Id)]);
    }

    /// <summary>A username that the directory does not have is another system's, so the new account is named after its address.</summary>
    private AccountRow NewAccountOf(MemberRow listed, Grant given)
    {
        var entry = new AccountEntry(listed.Number, listed.Name is [_, ..] name ? name : Usernames.Mailbox(listed.Email!), listed.Email);
        var row = reader.Read(entry, batchEnd: given.Until);
        (row.ResourceKey, row.Until) = (listed.ResourceKey, listed.Until);
        return row;
    }
}

using System.Collections.Concurrent;
using Uar.Core.Bulk.Batches;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Grants;

namespace Uar.Core.Bulk.Accounts;

/// <summary>Makes a row's account or VPN record with its direct grant, and deletes it again.</summary>
internal sealed class AccountRowSteps(
    BatchAccounts accounts, BatchVpnRecords vpn, DirectGrants grants, AccessPreloader access, BatchJournal journal) : RowSteps<AccountRow>
{
    /// <summary>Kept small, because each row is a write to the directory and a cancellation waits for the step.</summary>
    public const int MostAtATime = 25;

    private const int CallsAtOnce = 4;

    private readonly ConcurrentDictionary<string, Task<DirectoryAccount>> _made = [];

    public override int RowsAtATime => MostAtATime;

    /// <summary>Creates the accounts in parallel, and keeps each result or refusal for its row.</summary>
    protected override async Task PrepareAsync(List<AccountRow> rows, CancellationToken ct)
    {
        var options = new ParallelOptions { MaxDegreeOfParallelism = CallsAtOnce, CancellationToken = ct };
        await Parallel.ForEachAsync(rows.Where(row => row.ActsOutside), options, async (row, _) =>
        {
            try
            {
                await _made.GetOrAdd(row.Id, _ => accounts.CreateAsync(row, ct));
            }
            catch (Exception error) when (RowRefusals.IsRefusal(error))
            {
                // ApplyAsync rethrows the refusal when it awaits this row's task.
            }
        });
        await access.PreloadAsync(_made.Values.Where(made => made.IsCompletedSuccessfully).Select(made => made.Result.Id), ct);
    }

    protected override async Task<BatchRowState> ApplyAsync(AccountRow row, Principal admin, CancellationToken ct)
    {
        if (row.Kind == AccountRowKind.Vpn)
        {
            await vpn.CreateAsync(row, admin, ct);
            return BatchRowState.Done;
        }

        var entry = await _made[row.Id];
        var (request, grant) = await grants.GiveAsync(entry, row.OrderFor(row.Batch.Description), admin, ct);
        (row.MadeId, row.PersonId, row.Until) = (entry.Id, request.PersonId, grant?.Until ?? row.Until);
        return BatchRowState.Done;
    }

    protected override async Task<string?> TakeBackAsync(AccountRow row, Principal admin, CancellationToken ct)
    {
        if (row.Kind == AccountRowKind.Vpn)
        {
            return await vpn.DeleteAsync(row.MadeId, ct);
        }

        if (await accounts.FindAsync(row, ct) is not { } entry)
        {
            return null;
        }

        row.MadeId = entry.Id;
        return await accounts.DeleteAsync(row, entry, ct);
    }

    /// <summary>Updates the row's reserved username and address, and writes the log that the portal's API shows.</summary>
    protected override Task NoteAsync(AccountRow row, BatchRowState before, CancellationToken ct)
    {
        var waits = row.State == BatchRowState.Waiting;
        (row.ClaimedUsername, row.ClaimedEmail) = (waits ? row.Username : null, waits && row.ActsOutside ? row.Email : null);
        var (prefix, what) = row.Kind == AccountRowKind.Vpn ? ("vpn", "VPN record") : ("ad", "account");
        var (verb, text) = (before, row.State) switch
        {
            (BatchRowState.Undoing, BatchRowState.Kept) => ("kept", $"{row.Username} was not deleted. {row.Note}"),
            (BatchRowState.Undoing, _) when row.MadeId is not null => ("deleted", $"{row.Username} is deleted."),
            ( <= BatchRowState.Confirming, _) when row.Error is not null => ("failed", row.Error),
            (BatchRowState.Waiting, BatchRowState.Held) =>
                ("created", $"Made the {what} {row.Username}. Its access waits for a second admin."),
            (BatchRowState.Waiting, BatchRowState.Confirming or BatchRowState.Done) => ("created", $"Made the {what} {row.Username}."),
            (BatchRowState.Held, BatchRowState.Confirming) => ("confirmed", $"A second admin confirmed {row.Username}."),
            _ => (null, null),
        };
        if (verb is not null)
        {
            journal.Log(row.Batch, $"{prefix}_account_{verb}", $"Row {row.Number}: {text}", verb is not ("kept" or "failed"), row.Username);
        }

        return Task.CompletedTask;
    }
}

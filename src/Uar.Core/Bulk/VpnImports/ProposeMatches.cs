using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.VpnImports;

/// <summary>Looks an import's rows up in the directory, a few in each job, so that a long list holds up no other work.</summary>
[JobName("vpn.propose-matches")]
public sealed record ProposeMatches(string ImportId) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class ProposeMatchesHandler(UarDb db, UnitOfWork work, IDirectory directory, TimeProvider clock) : JobHandler<ProposeMatches>
{
    private const int RowsAtATime = 50;

    protected override Task RunAsync(ProposeMatches job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            if (await db.VpnImports.FindAsync([job.ImportId], ct) is not { } import)
            {
                return;
            }

            var rows = await db.VpnImportRows.Where(row => row.ImportId == import.Id && row.State == MatchState.Unmatched && !row.IsLookedUp)
                .OrderBy(row => row.Number).Take(RowsAtATime).ToListAsync(ct);
            foreach (var row in rows)
            {
                await ProposeAsync(row, ct);
            }

            import.IsProposing = rows.Count == RowsAtATime;
            if (import.IsProposing)
            {
                work.Enqueue(job);
            }
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(ProposeMatches job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("The rows of a VPN import could not be looked up in the directory"));

    private async Task ProposeAsync(VpnImportRow row, CancellationToken ct)
    {
        var isAddress = row.Username.Contains('@', StringComparison.Ordinal);
        var named = isAddress ? null : await directory.FindByUsernameAsync(row.Username, ct);
        var email = VpnFields.Email(row.Email) ?? (isAddress ? row.Username : null);
        var addressed = email is null ? [] : await directory.FindByEmailAsync(email, ct);
        var fitting = addressed.Prepend(named).OfType<DirectoryAccount>().DistinctBy(account => account.Id).ToList();

        (row.IsLookedUp, row.UpdatedAt) = (true, clock.GetUtcNow());
        (row.State, row.MatchNotes) = fitting switch
        {
            [] => (MatchState.Unmatched, "No account has this username or address."),
            [var only] when !only.IsUsableAt(row.UpdatedAt) => (MatchState.Unmatched, $"Only {only.Username} fits, and it is disabled or expired."),
            [_] when named is null => (MatchState.Proposed, "Same address"),
            [_] when addressed.Count > 0 => (MatchState.Proposed, "Same username and address"),
            [var only] when email is not null && only.Email is not null =>
                (MatchState.Conflict, $"The account {only.Username} has another address, {only.Email}. It may be someone else's."),
            [_] => (MatchState.Proposed, "Same username"),
            _ => (MatchState.Conflict, $"Several accounts fit: {string.Join(", ", fitting.Take(5).Select(account => account.Username))}."),
        };
        row.PointAt(row.State == MatchState.Proposed ? fitting[0] : null);
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Audit;
using Uar.Core.Directories;
using Uar.Core.Errors;
using Uar.Core.Grants;
using Uar.Core.Jobs;
using Uar.Core.Storage;

namespace Uar.Core.Accounts;

/// <summary>Makes one directory account match its grants as they are now, so order and repeats do not matter.</summary>
[JobName("account.sync")]
public sealed record SyncAccount(string AccountId, string? RequestId) : IJob
{
    string IJob.Queue => Queues.Directory;
}

internal sealed class SyncAccountHandler(UarDb db, UnitOfWork work, IDirectory directory, AuditLog audit, TimeProvider clock)
    : JobHandler<SyncAccount>
{
    // Outlives a lost race: a group that we added for a grant which ended meanwhile has to go again.
    private readonly HashSet<string> _added = [];

    protected override Task RunAsync(SyncAccount job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var now = clock.GetUtcNow();
            var account = await db.Accounts.SingleAsync(each => each.Id == job.AccountId, ct);
            var grants = await db.Grants.Where(grant => grant.AccountId == account.Id && grant.RemovedAt == null).ToListAsync(ct);
            var live = grants.FindAll(grant => grant.IsLiveAt(now));
            var ended = grants.FindAll(grant => grant.State == GrantState.Ended);

            if (await directory.FindByIdAsync(account.DirectoryId, ct) is { } entry)
            {
                await SyncStateAsync(account, entry, grants.Unbroken(now), ct);
                await SyncGroupsAsync(account, entry, live, ended, ct);
            }
            else if (live.Count > 0)
            {
                throw new StepFailedException($"The account '{account.Username}' has access, but is no longer in the directory.");
            }

            ended.ForEach(grant => grant.RemovedAt = now);
            account.Touch();
        },
        ct);

    protected override async Task<FailedJob?> GiveUpAsync(SyncAccount job, Exception error, CancellationToken ct) =>
        new($"The directory does not yet match the access of {(await db.Accounts.FindAsync([job.AccountId], ct))?.Username}");

    private async Task SyncStateAsync(Account account, DirectoryAccount entry, IReadOnlyList<Grant> live, CancellationToken ct)
    {
        if (account.Origin != AccountOrigin.Created)
        {
            return;
        }

        // With the end in the directory too, access stops on time even while Uar is down.
        if (live.Count > 0 && entry.ExpiresAt != live.LatestEnd())
        {
            await directory.SetExpiryAsync(entry.Id, live.LatestEnd(), ct);
        }

        var enabled = live.Count > 0 && !account.AwaitsActivation;
        if (entry.Enabled != enabled)
        {
            await directory.SetEnabledAsync(entry.Id, enabled, ct);
            audit.Record(enabled ? "account.enabled" : "account.disabled", account.Target, new { account.Username });
        }
    }

    private async Task SyncGroupsAsync(Account account, DirectoryAccount entry, List<Grant> live, List<Grant> ended, CancellationToken ct)
    {
        var wanted = live.SelectMany(grant => grant.Groups).Select(DistinguishedName.Normalize).ToHashSet();
        var held = entry.MemberOf.Select(DistinguishedName.Normalize).ToHashSet();
        var given = ended.SelectMany(grant => grant.Groups).Select(DistinguishedName.Normalize).Union(_added);

        // Joining first leaves a renewed person no moment without a group. A refusal there must not keep an ended one, though.
        try
        {
            foreach (var group in live.SelectMany(grant => grant.Groups).DistinctBy(DistinguishedName.Normalize))
            {
                await JoinAsync(account, group, held, isForTerm: live.Exists(grant => grant.TermGroups.Contains(group)), ct);
            }
        }
        finally
        {
            foreach (var group in given.Except(wanted).Intersect(held).ToList())
            {
                await directory.RemoveMemberAsync(group, entry.Id, ct);
                audit.Record("group.left", account.Target, new { account.Username, group });
            }
        }
    }

    private async Task JoinAsync(Account account, string group, HashSet<string> held, bool isForTerm, CancellationToken ct)
    {
        if (held.Contains(DistinguishedName.Normalize(group)))
        {
            return;
        }

        // Each term has groups of its own. Any other group that is missing is more likely a slip, for an admin to see.
        if (isForTerm)
        {
            await directory.EnsureGroupAsync(group, ct);
        }

        _added.Add(DistinguishedName.Normalize(group));
        await directory.AddMemberAsync(group, account.DirectoryId, ct);
        audit.Record("group.joined", account.Target, new { account.Username, group });
    }
}

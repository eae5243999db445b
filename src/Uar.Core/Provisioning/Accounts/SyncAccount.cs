using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Provisioning.Accounts;

/// <summary>Makes one directory account match its grants as they are now, so order and repeats do not matter.</summary>
[JobName("account.sync")]
public sealed record SyncAccount(string AccountId, string? RequestId) : IJob
{
    /// <summary>Groups that a live grant gave when this was queued, and may give no longer: it has ended, or its resource was edited.</summary>
    public IReadOnlyList<string> FormerGroups { get; init; } = [];

    string IJob.Queue => Queues.Directory;
}

internal sealed class SyncAccountHandler(UarDb db, UnitOfWork work, AccountLock accountLock, IDirectory directory, AuditLog audit, TimeProvider clock)
    : JobHandler<SyncAccount>
{
    // These outlive a lost race: what we did for grants that have changed meanwhile has to be undone.
    private readonly HashSet<string> _added = [];
    private bool _disabled;

    private readonly List<string> _refusals = [];

    protected override async Task RunAsync(SyncAccount job, CancellationToken ct)
    {
        _added.UnionWith(job.FormerGroups);
        await accountLock.RunAsync(job.AccountId, () => work.RunAsync(() => SyncAsync(job.AccountId, ct), ct));
        if (_refusals.Count > 0)
        {
            throw new StepFailedException(string.Join(' ', _refusals));
        }
    }

    protected override async Task<FailedJob?> GiveUpAsync(SyncAccount job, Exception error, CancellationToken ct) =>
        new($"The directory does not yet match the access of {(await db.Accounts.FindAsync([job.AccountId], ct))?.Username}") { MustSucceed = true };

    private async Task SyncAsync(string accountId, CancellationToken ct)
    {
        _refusals.Clear();
        var account = await db.Accounts.SingleAsync(each => each.Id == accountId, ct);
        var grants = await db.Grants.Where(grant => grant.AccountId == account.Id && grant.RemovedAt == null).ToListAsync(ct);
        var now = clock.GetUtcNow();
        var live = grants.FindAll(grant => grant.IsLiveAt(now));
        var ended = grants.FindAll(grant => grant.State == GrantState.Ended);
        account.Touch();

        var removed = true;
        if (await directory.StandingOfAsync(account.DirectoryId, ct) is { } entry)
        {
            // Joining first leaves a renewed person no moment without a group.
            await JoinAsync(account, entry, live, ct);
            removed = await LeaveAsync(account, entry, live, ended, ct);
            if (account.Origin == AccountOrigin.Created)
            {
                await SyncStateAsync(account, entry, grants.Where(grant => grant.OpensAccount).Unbroken(now), ct);
            }

            // The undo of a batch may have deleted it meanwhile, which leaves nothing to take away.
            if (_refusals.Count > 0 && live.Count == 0 && await directory.StandingOfAsync(entry.Id, ct) is null)
            {
                _refusals.Clear();
                removed = true;
            }
        }
        else if (live.Count > 0)
        {
            _refusals.Add($"The account '{account.Username}' is no longer in the directory. Revoke its access, then retry.");
        }

        ended.ForEach(grant => grant.RemovedAt = removed ? now : null);
    }

    private async Task JoinAsync(Account account, AccountStanding entry, List<Grant> live, CancellationToken ct)
    {
        foreach (var group in live.SelectMany(grant => grant.Groups).ExceptBy(entry.MemberOf.Select(DistinguishedName.Normalize), DistinguishedName.Normalize))
        {
            _added.Add(group);
            await WriteAsync("group.joined", account, new { account.Username, group }, async () =>
            {
                // Each term has groups of its own. Any other group that is missing is more likely a slip, for an admin to see.
                if (live.Exists(grant => grant.TermGroups.Contains(group)))
                {
                    await directory.EnsureGroupAsync(group, ct);
                }

                await directory.AddMemberAsync(group, entry.Id, ct);
            });
        }
    }

    private async Task<bool> LeaveAsync(Account account, AccountStanding entry, List<Grant> live, List<Grant> ended, CancellationToken ct)
    {
        var wanted = live.SelectMany(grant => grant.Groups).Select(DistinguishedName.Normalize);
        var given = ended.SelectMany(grant => grant.Groups).Concat(_added).Select(DistinguishedName.Normalize);
        var left = true;
        foreach (var group in entry.MemberOf.IntersectBy(given.Except(wanted), DistinguishedName.Normalize).ToList())
        {
            left &= await WriteAsync("group.left", account, new { account.Username, group }, () => directory.RemoveMemberAsync(group, entry.Id, ct));
        }

        return left;
    }

    private async Task SyncStateAsync(Account account, AccountStanding entry, IReadOnlyList<Grant> unbroken, CancellationToken ct)
    {
        // With the end in the directory too, access stops on time even while Uar is down.
        // An overdue grant has no end yet, and must not lift the one that the directory has.
        List<Grant> settled = [.. unbroken.Where(grant => grant.OverdueSince is null)];
        if (settled.Count > 0 && settled.LatestEnd() is var end && entry.ExpiresAt != end)
        {
            await WriteAsync("account.expiry_set", account, new { account.Username, end }, () => directory.SetExpiryAsync(entry.Id, end, ct));
        }

        account.KeptDisabled = !entry.Enabled && (account.KeptDisabled || _disabled);
        var enable = (entry.Enabled ? unbroken : settled).Count > 0 && (!account.AwaitsActivation || (account.WasOpenOnImport && entry.Enabled));
        if (enable && !entry.Enabled && !account.KeptDisabled)
        {
            _refusals.Add($"Someone disabled '{account.Username}' in the directory, so Uar leaves it so. Enable it there or revoke its access, then retry.");
        }
        else if (enable != entry.Enabled && await WriteAsync(
            enable ? "account.enabled" : "account.disabled", account, new { account.Username }, () => directory.SetEnabledAsync(entry.Id, enable, ct)))
        {
            account.KeptDisabled = _disabled = !enable;
        }
    }

    /// <summary>One refusal must not keep the other changes from being made. Each is audited at once, as it cannot be rolled back.</summary>
    private async Task<bool> WriteAsync(string type, Account account, object facts, Func<Task> write)
    {
        try
        {
            await write();
        }
        catch (DirectoryRefusedException refusal)
        {
            _refusals.Add(refusal.Message);
            return false;
        }

        await audit.RecordAloneAsync(type, account.Target, facts, CancellationToken.None);
        return true;
    }
}

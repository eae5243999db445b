using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.DirectoryAccess;

/// <summary>
/// The part of the directory's connector that enables and disables accounts, and sets the expiry of those that Uar created.
/// </summary>
[Scoped]
internal sealed class AccountSwitch(UarDb db, UnitOfWork work, IDirectory directory, IDirectoryChanges changes, TimeProvider clock)
{
    /// <returns>Null when the account is not there.</returns>
    public async Task<Seen?> LookAsync(Assignment assignment, CancellationToken ct)
    {
        if (await PlanAsync(assignment, ct) is not var (account, entry, enable, expiresAt))
        {
            return null;
        }

        if (entry.Enabled && account.KeptDisabled)
        {
            await NoteAsync(account, keptDisabled: false, ct);
        }

        return new Seen(assignment.Wanted == Wanted.Present ? entry.Enabled == enable && entry.ExpiresAt == expiresAt : entry.Enabled);
    }

    public async Task ChangeAsync(Assignment assignment, Action<TargetChange> made, CancellationToken ct)
    {
        if (await PlanAsync(assignment, ct) is not var (account, entry, enable, end))
        {
            return;
        }

        if (entry.ExpiresAt != end)
        {
            await changes.SetExpiryAsync(entry.Id, end, ct);
            made(new TargetChange("account.expiry_set", account.Target, new { account.Username, end }));
        }

        if (enable != entry.Enabled)
        {
            // Record it first: a disabled account without this flag counts as a sign that its holder has left.
            if (!enable)
            {
                await NoteAsync(account, keptDisabled: true, ct);
            }

            await changes.SetEnabledAsync(entry.Id, enable, ct);
            made(new TargetChange(enable ? "account.enabled" : "account.disabled", account.Target, new { account.Username }));
        }
    }

    /// <summary>Null when the account is gone.</summary>
    private async Task<Plan?> PlanAsync(Assignment assignment, CancellationToken ct)
    {
        var account = await db.Accounts.AsNoTracking().SingleAsync(each => each.DirectoryId == assignment.Person.DirectoryId, ct);
        if (await directory.StandingOfAsync(account.DirectoryId, ct) is not { } entry)
        {
            return null;
        }

        if (assignment.Wanted == Wanted.Absent || account.Origin == AccountOrigin.Linked)
        {
            return new Plan(account, entry, assignment.Wanted == Wanted.Present, entry.ExpiresAt);
        }

        var grants = await db.Grants.AsNoTracking().Where(grant => grant.PersonId == assignment.PersonId && grant.State != GrantState.Ended)
            .ToListAsync(ct);
        var unbroken = grants.Where(grant => grant.OpensAccount).Unbroken(clock.GetUtcNow());

        // Set the expiry in the directory too, so that access stops on time even while Uar is down. An overdue grant has no end yet, and
        // must neither clear the directory's expiry nor enable the account.
        List<Grant> settled = [.. unbroken.Where(grant => grant.OverdueSince is null)];
        var enable = (entry.Enabled || settled.Count > 0) && (!account.AwaitsActivation || (account.WasOpenOnImport && entry.Enabled));
        return new Plan(account, entry, enable, settled.Count > 0 ? settled.LatestEnd() : entry.ExpiresAt);
    }

    private Task<bool> NoteAsync(Account account, bool keptDisabled, CancellationToken ct) =>
        work.RunAsync(async () => (await db.Accounts.FindAsync([account.Id], ct))!.KeptDisabled = keptDisabled, ct);

    private sealed record Plan(Account Account, AccountStanding Entry, bool Enable, DateTimeOffset? ExpiresAt);
}

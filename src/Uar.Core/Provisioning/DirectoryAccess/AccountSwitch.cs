using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.DirectoryAccess;

/// <summary>
/// The part of the directory's connector that enables and disables accounts, and sets the expiry of those that Uar created. An account
/// that the directory does not show is left out.
/// </summary>
[Scoped]
internal sealed class AccountSwitch(UarDb db, UnitOfWork work, IDirectory directory, IDirectoryChanges changes, TimeProvider clock)
{
    private static readonly RowsByKey<Account> Known = new(db => db.Accounts.AsNoTracking(), account => account.DirectoryId);

    private static readonly RowsByKey<Grant> Unended =
        new(db => db.Grants.AsNoTracking().Where(grant => grant.State != GrantState.Ended), grant => grant.PersonId);

    /// <summary>Uar's records of these people's accounts, by their ids in the directory.</summary>
    public async Task<Dictionary<string, Account>> KnownAsync(IEnumerable<Assignment> assignments, CancellationToken ct) =>
        (await Known.ReadAsync(db, assignments.Select(each => each.Person.DirectoryId).OfType<string>(), ct))
        .ToDictionary(account => account.DirectoryId);

    public async Task<Dictionary<Assignment, Seen>> LookAsync(IReadOnlyList<Assignment> assignments, CancellationToken ct)
    {
        var plans = await PlanAsync(assignments, ct);
        await NoteAsync(plans.FindAll(plan => plan.Entry.Enabled && plan.Account.KeptDisabled), keptDisabled: false, ct);
        return plans.ToDictionary(plan => plan.Assignment, plan => new Seen(plan.Assignment.Wanted == Wanted.Present
            ? plan.Entry.Enabled == plan.Enable && plan.Entry.ExpiresAt == plan.ExpiresAt
            : plan.Entry.Enabled));
    }

    public async Task ChangeAsync(IReadOnlyList<Assignment> assignments, Action<Assignment, TargetChange> made, CancellationToken ct)
    {
        var plans = await PlanAsync(assignments, ct);

        // Record it first: a disabled account without this flag counts as a sign that its holder has left.
        await NoteAsync(plans.FindAll(plan => plan.Entry.Enabled && !plan.Enable), keptDisabled: true, ct);
        foreach (var (assignment, account, entry, enable, end) in plans)
        {
            if (entry.ExpiresAt != end)
            {
                await changes.SetExpiryAsync(entry.Id, end, ct);
                made(assignment, new TargetChange("account.expiry_set", account.Target, new { account.Username, end }));
            }

            if (enable != entry.Enabled)
            {
                await changes.SetEnabledAsync(entry.Id, enable, ct);
                var type = enable ? "account.enabled" : "account.disabled";
                made(assignment, new TargetChange(type, account.Target, new { account.Username }));
            }
        }
    }

    private async Task<List<Plan>> PlanAsync(IReadOnlyList<Assignment> assignments, CancellationToken ct)
    {
        var accounts = await KnownAsync(assignments, ct);
        var entries = await directory.StandingsOfAsync([.. assignments.Select(each => each.Person.DirectoryId!)], ct);
        var found = assignments.Join(entries, each => each.Person.DirectoryId, entry => entry.Id, (assignment, entry) =>
            new Plan(assignment, accounts[entry.Id], entry, assignment.Wanted == Wanted.Present, entry.ExpiresAt)).ToList();
        var grants = await Unended.ReadAsync(db, found.Where(plan => plan.FollowsGrants).Select(plan => plan.Assignment.PersonId), ct);
        var held = grants.ToLookup(grant => grant.PersonId);
        return found.ConvertAll(plan => plan.FollowsGrants ? Follow(plan, held[plan.Assignment.PersonId]) : plan);
    }

    /// <summary>Sets the expiry in the directory too, so that access stops on time even while Uar is down.</summary>
    private Plan Follow(Plan plan, IEnumerable<Grant> grants)
    {
        // An overdue grant has no end yet, and must neither clear the directory's expiry nor enable the account.
        var (account, entry) = (plan.Account, plan.Entry);
        var settled = grants.Where(grant => grant.OpensAccount).Unbroken(clock.GetUtcNow())
            .Where(grant => grant.OverdueSince is null).ToList();
        return plan with
        {
            Enable = (entry.Enabled || settled.Count > 0) && (!account.AwaitsActivation || (account.WasOpenOnImport && entry.Enabled)),
            ExpiresAt = settled.Count > 0 ? settled.LatestEnd() : entry.ExpiresAt,
        };
    }

    private Task NoteAsync(List<Plan> plans, bool keptDisabled, CancellationToken ct) => plans is [] ? Task.CompletedTask : work.RunAsync(
        async () => (await db.Accounts.Among(account => account.Id, plans.ConvertAll(plan => plan.Account.Id)).ToListAsync(ct))
            .ForEach(account => account.KeptDisabled = keptDisabled),
        ct);

    private sealed record Plan(Assignment Assignment, Account Account, AccountStanding Entry, bool Enable, DateTimeOffset? ExpiresAt)
    {
        public bool FollowsGrants => Assignment.Wanted == Wanted.Present && Account.Origin != AccountOrigin.Linked;
    }
}

using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;
using Uar.Core.Provisioning.Vpn;
using Uar.Tests.Support;

namespace Uar.Tests.Provisioning.Model;

/// <summary>Holds what Uar says against the targets' own records.</summary>
internal sealed class Witness
{
    private readonly ConcurrentQueue<string> _untruths = new();

    public ModelSite Site { get; set; } = null!;

    public List<TestAccount> People { get; } = [];

    /// <summary>Each kind of confirmation that it has seen, to show that a run has been everywhere.</summary>
    public ConcurrentDictionary<(string Target, Wanted Wanted), bool> Confirmations { get; } = new();

    public void AddTo(IServiceCollection services) =>
        services.AddScoped<ISubscriber<AssignmentsConfirmed>>(provider => new Listener(this, provider.GetRequiredService<UnitOfWork>()));

    /// <summary>It holds at any moment, also while jobs run and targets are broken.</summary>
    public async Task RequireNothingUntrueAsync()
    {
        Assert.Empty(_untruths);
        foreach (var state in (await Task.WhenAll(People.Select(ReadAsync))).OfType<PersonState>())
        {
            var who = state.Account.Username;
            foreach (var assignment in state.Assignments.Where(each => each.State == AssignmentState.Confirmed))
            {
                Assert.Null(UntruthOf(assignment, state.Account, state.Held));
                Confirmations[(assignment.Target, assignment.Wanted)] = true;
            }

            // Reports and mails go by a grant's two times. An admin can revoke a VPN record beside its grants.
            var started = state.Grants.FindAll(grant => grant.State != GrantState.Scheduled);
            var promised = GivenBy(started.Where(grant => grant is { State: GrantState.Live, ConfirmedAt: not null }))
                .Except([Holding.Vpn, .. BeingRenamed(state)]);
            var lacking = promised.Except(state.Held).ToList();
            var kept = state.Held.Except(GivenBy(started.Where(grant => grant.RemovedAt is null))).ToList();
            Assert.True(lacking.Count == 0, $"A grant of {who} is confirmed, but they lack {string.Join(", ", lacking)}.");
            Assert.True(kept.Count == 0, $"The grants of {who} count as removed, but they keep {string.Join(", ", kept)}.");
        }
    }

    /// <param name="mayBeBlocked">False when every target works and every incident has been retried.</param>
    public async Task RequireTargetsEqualLedgerAsync(bool mayBeBlocked)
    {
        foreach (var person in People)
        {
            var state = await ReadAsync(person);
            Assert.NotNull(state);
            var live = state.Grants.FindAll(grant => grant.State == GrantState.Live);
            Assert.False(state.HasLeft && live.Count > 0, $"{person.Username} has left, and keeps a grant.");
            var open = state.Assignments.FindAll(each => each.State != AssignmentState.Confirmed);
            var stuck = open.Find(each => !(mayBeBlocked && each is { State: AssignmentState.Blocked, Reason.Length: > 0 }));
            Assert.True(
                stuck is null, $"{stuck?.Entitlement.Name} of {person.Username} is {stuck?.State} as {stuck?.Wanted}: {stuck?.Reason}");

            var differences = GivenBy(live).Except(state.IsVpnRevoked ? [Holding.Vpn] : []).ToHashSet();
            differences.SymmetricExceptWith(state.Held);
            differences.ExceptWith(open.Select(each => Holding.Of(each.Entitlement)));
            Assert.True(
                differences.Count == 0, $"For {person.Username}, ledger and target differ unseen in {string.Join(", ", differences)}.");
            Assert.False(
                open.Count == 0 && state.Grants.Exists(grant => grant.State == GrantState.Ended ? grant.RemovedAt is null
                    : grant is { State: GrantState.Live, ConfirmedAt: null }),
                $"A grant of {person.Username} still waits, though all is confirmed.");
        }
    }

    /// <summary>An endpoint is closed under a person's old name and then opened under the new. Meanwhile the assignment says so.</summary>
    private static IEnumerable<Holding> BeingRenamed(PersonState state) => state.Assignments
        .Where(each => state.IsRenamed && each.State != AssignmentState.Confirmed
            && each.Target is not (TargetKeys.Directory or TargetKeys.Vpn))
        .Select(each => Holding.Of(each.Entitlement));

    private static IEnumerable<Holding> GivenBy(IEnumerable<Grant> grants) =>
        grants.SelectMany(grant => ModelSite.GivenBy(grant.ResourceKey));

    /// <summary>The account itself is left out, as the run also disables it behind Uar's back.</summary>
    private static string? UntruthOf(Assignment confirmed, TestAccount person, HashSet<Holding> held) =>
        confirmed.Entitlement.IsAccount || held.Contains(Holding.Of(confirmed.Entitlement)) == (confirmed.Wanted == Wanted.Present)
            ? null
            : $"{confirmed.Entitlement.Name} of {person.Username} was confirmed as {confirmed.Wanted}, and the target shows otherwise.";

    /// <summary>Null when a commit came between the reads. Each one that bears on a person's access raises their revision.</summary>
    private async Task<PersonState?> ReadAsync(TestAccount account)
    {
        await using var db = Site.Site.OpenDb();
        db.ChangeTracker.QueryTrackingBehavior = QueryTrackingBehavior.NoTracking;
        var person = await db.People.SingleOrDefaultAsync(each => each.Id == account.Id);
        var state = new PersonState(
            account,
            person?.HasLeft == true,
            person is not null && person.Username != account.Username,
            await db.Grants.Where(grant => grant.PersonId == account.Id).ToListAsync(),
            await db.Assignments.Include(each => each.Entitlement).Where(each => each.PersonId == account.Id).ToListAsync(),
            await db.VpnRecords.AnyAsync(record => record.PersonId == account.Id && record.State == VpnState.Revoked),
            await Site.HeldByAsync(account));
        return person?.Revision == (await db.People.SingleOrDefaultAsync(each => each.Id == account.Id))?.Revision ? state : null;
    }

    private sealed record PersonState(
        TestAccount Account, bool HasLeft, bool IsRenamed, List<Grant> Grants, List<Assignment> Assignments, bool IsVpnRevoked,
        HashSet<Holding> Held);

    /// <summary>Looks at the target at the moment of each confirmation. One whose step loses a race was never made.</summary>
    private sealed class Listener(Witness witness, UnitOfWork work) : ISubscriber<AssignmentsConfirmed>
    {
        public async Task HandleAsync(AssignmentsConfirmed happened, CancellationToken ct)
        {
            foreach (var assignment in happened.Assignments)
            {
                await WitnessAsync(assignment);
            }
        }

        private async Task WitnessAsync(Assignment assignment)
        {
            var person = witness.People.Single(each => each.Id == assignment.PersonId);
            var untruth = UntruthOf(assignment, person, await witness.Site.HeldByAsync(person));
            work.AfterCommit(() =>
            {
                witness.Confirmations[(assignment.Target, assignment.Wanted)] = true;
                if (untruth is not null)
                {
                    witness._untruths.Enqueue(untruth);
                }
            });
        }
    }
}

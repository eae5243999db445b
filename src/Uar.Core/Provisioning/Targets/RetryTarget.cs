using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Targets;

/// <summary>Retries a target's pending and blocked assignments now, for an admin who has fixed the cause.</summary>
[Scoped]
public sealed class RetryTarget(UarDb db, UnitOfWork work, Gate gate, Connectors connectors, Intents intents, AuditLog audit)
{
    /// <param name="personId">Null for everyone.</param>
    /// <returns>How many assignments are tried.</returns>
    public Task<int> RunAsync(string? target, string? personId, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Target), ct);
            var key = UserText.Required(target, "target", 200, "Name the target.");
            var person = UserText.Optional(personId, "person", 200);
            var waiting = await db.Assignments.AsNoTracking().Unconfirmed()
                .Where(each => each.Target == key && (person == null || each.PersonId == person)).ToListAsync(ct);
            if (waiting.Count > 0)
            {
                waiting.ForEach(intents.Queue);
                audit.Record("target.retried", new Target(Kinds.Target, key), new { personId = person, assignments = waiting.Count });
            }

            return waiting.Count;
        },
            ct);

    /// <summary>Records an admin's confirmation that the target's account with a guest's username is the guest's, and retries.</summary>
    public Task ConfirmAccountAsync(string? target, string? personId, CancellationToken ct) => work.RunAsync(
    async () =>
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Target), ct);
        var asked = await db.Assignments.Unconfirmed()
                    .Where(each => each.Target == target && each.PersonId == personId && each.OwnsAccount == false).ToListAsync(ct);
        asked.ForEach(each => each.OwnsAccount = true);
        audit.Record("target_account.confirmed", new Target(Kinds.Person, personId ?? ""), new { target });
        await (asked.Count > 0 ? RunAsync(target, personId, ct) : throw RefusalException.NotFound("question about an account"));
    },
    ct);

    /// <summary>Declares that a target was shut down for good. Its removals then count as done, without a read-back.</summary>
    public Task DeclareGoneAsync(string? target, CancellationToken ct) => work.RunAsync(
    async () =>
    {
        await RunAsync(target, personId: null, ct);
        var entitlements = connectors.Find(target!.Trim()) is null
                    ? await db.Entitlements.Where(each => each.Target == target).ToListAsync(ct)
                    : throw RefusalException.Conflict("The settings still name this target. Take it out of them first.");
        entitlements.ForEach(each => each.IsInRetiredTarget = true);
        audit.Record("target.declared_gone", new Target(Kinds.Target, target), new { entitlements = entitlements.Count });
    },
    ct);
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;

namespace Uar.Core.Provisioning.Targets;

/// <summary>Has what is pending or blocked in a target tried now, for an admin who has mended the cause.</summary>
[Scoped]
public sealed class RetryTarget(UarDb db, UnitOfWork work, Gate gate, Intents intents, AuditLog audit)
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
}

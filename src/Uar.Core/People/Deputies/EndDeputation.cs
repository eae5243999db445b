using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Deputies;

/// <summary>Ends a period early, or calls off one that has not begun. The deputy's answers so far stand.</summary>
[Scoped]
public sealed class EndDeputation(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    public Task RunAsync(string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var caller = await gate.RequireSignInAsync(ct);
            var period = await db.Deputations.FindAsync([id], ct) ?? throw RefusalException.NotFound("period");
            await gate.RequireAsync(Actions.Manage, period.TargetFor(caller), ct);
            var now = clock.GetUtcNow();
            period.EndedAt = period.IsOverAt(now) ? throw RefusalException.Conflict("This period is already over.") : now;
            audit.Record("deputy.ended", period.TargetFor(caller), new { period.Absent, period.Deputy });
        },
        ct);
}

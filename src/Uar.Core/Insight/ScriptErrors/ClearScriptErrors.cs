using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.ScriptErrors;

[Scoped]
public sealed class ClearScriptErrors(UarDb db, UnitOfWork work, Gate gate, AuditLog audit)
{
    public async Task RunAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Incident), ct);
        await work.RunAsync(
            async () =>
            {
                var errors = await db.ScriptErrors.ToListAsync(ct);
                db.RemoveRange(errors);
                audit.Record("script-errors.cleared", Target.All(Kinds.Incident), new { errors.Count });
            },
            ct);
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Definitions;

/// <summary>A retired workflow starts nothing new. Its versions stay, and its waiting requests run to their ends.</summary>
[Scoped]
public sealed class RetireWorkflow(UarDb db, UnitOfWork work, Gate gate, WorkflowProof proof, AuditLog audit, TimeProvider clock)
{
    /// <param name="retired">False puts it back into use, unless its resources have changed so that it cannot serve them.</param>
    public Task RunAsync(string key, bool retired, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var target = new Target(Kinds.Workflow, key);
            await gate.RequireAsync(Actions.Publish, target, ct);
            var latest = await db.WorkflowVersions.Where(version => version.Key == key).OrderByDescending(version => version.Number)
                .FirstOrDefaultAsync(ct) ?? throw RefusalException.NotFound("workflow");
            if (retired == latest.RetiredAt is not null)
            {
                return;
            }

            if (!retired)
            {
                WorkflowProof.RequireNone(
                    await proof.CheckAsync(WorkflowFiles.Read(latest.File), ct), "This workflow cannot be used again as it is:");
            }

            latest.RetiredAt = retired ? clock.GetUtcNow() : null;
            audit.Record(retired ? "workflow.retired" : "workflow.reinstated", target, new { version = latest.Number });
        },
        ct);
}

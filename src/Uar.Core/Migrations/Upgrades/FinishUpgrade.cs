using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;

namespace Uar.Core.Migrations.Upgrades;

/// <summary>Does the <see cref="UpgradeStep"/>s that a migration has left, before the site takes requests or runs jobs.</summary>
[Scoped]
public sealed class FinishUpgrade(UarDb db, UnitOfWork work, Locks locks, WaitingJobs later, IServiceProvider services)
{
    public async Task RunAsync(CancellationToken ct)
    {
        if (await db.UpgradeSteps.AnyAsync(ct))
        {
            await locks.RunAsync("upgrade", () => FinishAsync(ct), ct);
        }
    }

    private async Task FinishAsync(CancellationToken ct)
    {
        var access = services.GetRequiredService<AccessOfFormat1>();
        await EachAsync("disabled", step => access.MarkLeaverAsync(step, ct), ct);
        if (await db.UpgradeSteps.AnyAsync(step => step.Kind == "grants", ct))
        {
            await access.AssignGrantsAsync(ct);
        }

        await EachAsync("endpoint", step => access.AssignEndpointAsync(step, ct), ct);
        await EachAsync("grants", _ => access.AssignRemovalsAsync(ct), ct);
        await EachAsync("incident", async step => later.Add(await access.ResumeAsync(step, ct)), ct);
        await EachAsync("batch", async step => later.Add(await NextStepAsync(step.SubjectId!, ct)), ct);
        await EachAsync("forms", _ => ChooseFormsAsync(ct), ct);
        if (await db.UpgradeSteps.AnyAsync(step => step.Kind == "names", ct))
        {
            // Resolving usernames needs the directory. While that is down they give no rights, and a job resolves them later.
            var tied = await services.GetRequiredService<NamesOfFormat1>().TryTieAsync(ct);
            await EachAsync("names", _ => tied ? Task.CompletedTask : LaterAsync(new TieFormerNames()), ct);
        }
    }

    /// <summary>The job that continues a batch which was under way in one of the runners of release 0.1.0.</summary>
    private async Task<RunBatch> NextStepAsync(string id, CancellationToken ct) => new(id, (await db.Batches.FindAsync([id], ct))!.Turn);

    /// <summary>Chooses the form of each resource. If several forms offered it, a workflow that names this resource alone wins.</summary>
    private async Task ChooseFormsAsync(CancellationToken ct)
    {
        foreach (var definition in await services.GetRequiredService<DefinitionStore>().InUseAsync(ct))
        {
            await services.GetRequiredService<Publisher>().OfferAsync(definition.Process, ct);
        }
    }

    private Task LaterAsync(IJob job)
    {
        later.Add(job);
        return Task.CompletedTask;
    }

    /// <summary>
    /// Runs the steps of one kind. Each deletes its row in the same commit, so an interrupted start resumes where it stopped.
    /// </summary>
    private async Task EachAsync(string kind, Func<UpgradeStep, Task> take, CancellationToken ct)
    {
        foreach (var id in await db.UpgradeSteps.Where(step => step.Kind == kind).OrderBy(step => step.Id).Select(step => step.Id)
            .ToListAsync(ct))
        {
            await work.RunAsync(
                async () =>
                {
                    var step = (await db.UpgradeSteps.FindAsync([id], ct))!;
                    await take(step);
                    db.UpgradeSteps.Remove(step);
                },
                ct);
        }
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Access.Grants;
using Uar.Core.Insight.Reports;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Workflows.Model;

namespace Uar.Portal.Importing;

/// <summary>Stores grants as another system left them. Unlike <see cref="GrantLedger"/> it makes nothing follow them.</summary>
[Scoped]
public sealed class ImportedGrants(
    UarDb db, UnitOfWork work, DefinitionStore definitions, RunStore runs, Engine engine, AuditLog audit, TimeProvider clock)
{
    /// <summary>The shipped workflow warns a week before the end. A grant that ends sooner would have its holder mailed at once.</summary>
    private static readonly TimeSpan WarningTime = TimeSpan.FromDays(8);

    private readonly List<string> _withEnd = [];

    /// <summary>A live grant whose end has passed becomes overdue: it stays as it is until an admin has seen it.</summary>
    public void Add(Grant grant)
    {
        var now = clock.GetUtcNow();
        if (grant.State == GrantState.Live && grant.Until <= now)
        {
            (grant.OverdueSince, grant.Until) = (grant.Until, null);
        }
        else if (grant.State == GrantState.Live && grant.Until > now + WarningTime)
        {
            _withEnd.Add(grant.Id);
        }

        db.Grants.Add(grant);
        Record(grant);
    }

    /// <summary>Reports hold each grant against its latest event.</summary>
    public void Record(Grant grant) => audit.Record(GrantTrail.Imported, grant.Target, GrantLedger.Facts(grant));

    /// <summary>What <see cref="FollowGrant"/> does for any other grant, so that holders are warned before the end.</summary>
    internal async Task StartWorkflowsAsync(CancellationToken ct)
    {
        var workflows = (await definitions.AllLatestAsync(ct)).Where(each => each.Process.Start.Trigger == Triggers.GrantStarted).ToList();
        foreach (var ids in _withEnd.Chunk(ImportRun.ChunkSize))
        {
            var unaccompanied = db.Grants.Include(grant => grant.Request!.Account)
                .Where(grant => EF.Parameter(ids).Contains(grant.Id) && !db.Instances.Any(instance => instance.GrantId == grant.Id));
            foreach (var grant in await unaccompanied.ToListAsync(ct))
            {
                foreach (var workflow in workflows)
                {
                    await engine.StartAsync(await runs.BeginAsync(grant, workflow, ct), ct);
                }
            }

            await work.SavePartAsync(ct);
        }
    }
}

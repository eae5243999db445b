using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;
using Uar.Workflows.Model;

namespace Uar.Portal.Importing;

/// <summary>
/// Stores grants as another system left them. Their assignments count as confirmed, as the import has just read the directory.
/// </summary>
[Scoped]
public sealed class ImportedGrants(
    UarDb db,
    UnitOfWork work,
    GrantLedger ledger,
    ExistingAccess existing,
    WaitingJobs later,
    DefinitionStore definitions,
    RunStore runs,
    Engine engine,
    TimeProvider clock)
{
    /// <summary>The shipped workflow warns a week before the end. A grant that ends sooner would have its holder mailed at once.</summary>
    private static readonly TimeSpan WarningTime = TimeSpan.FromDays(8);

    private readonly List<string> _withEnd = [];
    private readonly HashSet<string> _holders = [];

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

        Record(grant);
    }

    /// <summary>Gives a grant that an earlier run left without an account, and its VPN records, to the holder who is found now.</summary>
    public async Task RebindAsync(Grant grant, string personId, CancellationToken ct)
    {
        var person = (await db.People.FindAsync([personId], ct))!;
        var records = await db.VpnRecords.Where(record => record.RequestId == grant.RequestId && record.DirectoryId == null)
            .ToListAsync(ct);
        var recordIds = records.ConvertAll(record => record.Id);
        records.ForEach(record => record.BelongTo(person));
        var theirOwn = db.Grants.Where(
            each => db.VpnGrants.Any(own => own.RequestId == each.RequestId && recordIds.Contains(own.RecordId)));
        foreach (var each in (await theirOwn.ToListAsync(ct)).Prepend(grant))
        {
            db.Assignments.RemoveRange(await db.Assignments.Include(stale => stale.Sources).OfRequest(each.RequestId).ToListAsync(ct));
            (each.PersonId, each.Holder, (await db.Requests.FindAsync([each.RequestId], ct))!.PersonId) = (personId, person, personId);
            Record(each);
        }
    }

    /// <summary>Has the person's assignments rebuilt, for a new VPN record that depends on a grant from an earlier run.</summary>
    public void Reassign(string personId) => _holders.Add(personId);

    internal async Task AssignAsync(CancellationToken ct)
    {
        foreach (var ids in _holders.Chunk(ExistingAccess.MostAtOnce))
        {
            var live = db.Grants.Include(grant => grant.Holder)
                .Where(grant => EF.Parameter(ids).Contains(grant.PersonId) && grant.State == GrantState.Live);
            await existing.AddAsync(await live.ToListAsync(ct), wasSeen: true, ct);
            await work.SavePartAsync(ct);
        }

        if (await db.Entitlements.AnyAsync(each => each.Target == TargetKeys.Directory && each.ExternalId == null, ct)
            && _holders.Count > 0)
        {
            later.Add(new TieNames(VersionId: null));
        }
    }

    /// <summary>
    /// Starts the workflows that accompany grants, as <see cref="FollowGrant"/> does, so that holders are warned before the end.
    /// </summary>
    internal async Task StartWorkflowsAsync(CancellationToken ct)
    {
        var workflows = (await definitions.AllLatestAsync(ct)).Where(each => each.Process.Start.Trigger == Triggers.GrantStarted).ToList();
        foreach (var ids in _withEnd.Chunk(ImportRun.ChunkSize))
        {
            var unaccompanied = db.Grants
                .Where(grant => EF.Parameter(ids).Contains(grant.Id) && !db.Instances.Any(instance => instance.GrantId == grant.Id));
            foreach (var grant in await unaccompanied.ToListAsync(ct))
            {
                foreach (var workflow in workflows)
                {
                    await engine.StartAsync((await runs.BeginAsync([grant], workflow, ct))[0], ct);
                }
            }

            await work.SavePartAsync(ct);
        }
    }

    private void Record(Grant grant)
    {
        grant.Holder ??= db.People.Find(grant.PersonId);
        ledger.Import(grant);
        _holders.UnionWith(grant.State == GrantState.Live ? [grant.PersonId] : []);
    }
}

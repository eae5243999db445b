using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Instances;

[Scoped]
public sealed class RunStore(UarDb db, DefinitionStore definitions, SiteSettings site, TimeProvider clock)
{
    private static readonly CompiledQuery<string, Decision> DecisionsOfRequest = new((db, id) =>
        db.Decisions.Where(decision => decision.RequestId == id).OrderBy(decision => decision.At).ThenBy(decision => decision.TokenId));

    private static readonly RowsByKey<Grant> GrantsOfPerson = new(db => db.Grants, grant => grant.PersonId);

    /// <summary>Adds the instance of a new request. The engine then starts it.</summary>
    public async Task<Run> BeginAsync(Request request, Definition definition, CancellationToken ct) =>
        await BeginAsync(request, await ResourceOfAsync(request, ct), definition, ct);

    /// <summary>Adds the instance of a new request, for a caller that has read its resource already.</summary>
    public Task<Run> BeginAsync(Request request, Resource? resource, Definition definition, CancellationToken ct) =>
        AssembleAsync(AddInstance(request, grant: null, definition), definition, request, resource, grant: null, ct);

    /// <summary>Adds an instance that accompanies each grant, beside the one of the grant's request.</summary>
    public async Task<List<Run>> BeginAsync(List<Grant> grants, Definition definition, CancellationToken ct)
    {
        var requests = await db.Requests.Include(each => each.Account).Among(each => each.Id, grants.ConvertAll(grant => grant.RequestId))
            .ToDictionaryAsync(each => each.Id, ct);
        await GrantsOfPerson.PreloadAsync(db, grants.Select(grant => grant.PersonId), ct);
        var runs = new List<Run>();
        foreach (var (grant, request) in grants.Select(grant => (grant, requests[grant.RequestId])))
        {
            var instance = AddInstance(request, grant, definition);
            runs.Add(await AssembleAsync(instance, definition, request, await ResourceOfAsync(request, ct), grant, ct));
        }

        return runs;
    }

    public async Task<Run> LoadAsync(string instanceId, CancellationToken ct) =>
        await FindAsync(RunRow.OfInstance, instanceId, ct) ?? throw RefusalException.NotFound("instance");

    /// <returns>The runs by the ids of their instances.</returns>
    public async Task<Dictionary<string, Run>> LoadAsync(List<string> instanceIds, CancellationToken ct)
    {
        var (rows, runs) = (await RunRow.OfInstances.ListAsync(db, instanceIds, ct), new Dictionary<string, Run>());
        await GrantsOfPerson.PreloadAsync(db, rows.Select(row => row.Grant?.PersonId).OfType<string>(), ct);
        foreach (var ofInstance in rows.GroupBy(row => row.Instance.Id))
        {
            runs[ofInstance.Key] = (await AssembleAsync([.. ofInstance], ct))!;
        }

        return runs;
    }

    public async Task<Run> OfRequestAsync(string requestId, CancellationToken ct) =>
        await FindAsync(RunRow.OfRequest, requestId, ct)
        ?? await WithoutInstanceAsync(
            await db.Requests.Include(each => each.Account).SingleOrDefaultAsync(each => each.Id == requestId, ct)
                ?? throw RefusalException.NotFound("request"),
            ct);

    /// <summary>
    /// Lets a request that records a direct grant, or was imported finished, be shown like any other. Its instance is empty, and is not
    /// stored.
    /// </summary>
    public async Task<Run> WithoutInstanceAsync(Request request, CancellationToken ct)
    {
        var instance = new Instance { VersionId = "", RequestId = request.Id, StartedAt = request.CreatedAt, EndedAt = request.CreatedAt };
        var definition = request.Workflow != Request.DirectWorkflow && await definitions.FindLatestAsync(request.Workflow, ct) is { } latest
            ? latest.NamesOnly()
            : Definition.None;
        var grant = await db.Grants.SingleOrDefaultAsync(each => each.CurrentRequestId == request.Id, ct);
        var run = await AssembleAsync(instance, definition, request, await ResourceOfAsync(request, ct), grant, ct);
        run.Decisions.AddRange(
            await db.Decisions.Where(decision => decision.RequestId == request.Id && decision.InstanceId == null).ToListAsync(ct));
        return run;
    }

    /// <summary>The instances that accompany the grant.</summary>
    public async Task<IReadOnlyList<Run>> OfGrantAsync(string grantId, CancellationToken ct)
    {
        var runs = new List<Run>();
        foreach (var id in await db.Instances.Where(instance => instance.GrantId == grantId).Select(instance => instance.Id).ToListAsync(ct))
        {
            runs.Add(await LoadAsync(id, ct));
        }

        return runs;
    }

    public async Task<(Run Run, HumanTask Task)> OfTaskAsync(string taskId, CancellationToken ct)
    {
        var run = await FindAsync(RunRow.OfTask, taskId, ct) ?? throw RefusalException.NotFound("task");
        return (run, run.Tasks.Single(task => task.Id == taskId));
    }

    /// <summary>The same instance and rows, read under another version. Nothing is changed.</summary>
    public async Task<Run> UnderAsync(Run run, Definition definition, CancellationToken ct)
    {
        var other = await AssembleAsync(run.Instance, definition, run.Request, run.Resource, run.Grant, ct);
        other.Tasks.AddRange(run.Tasks);
        other.Decisions.AddRange(run.Decisions);
        other.Bookmarks.AddRange(run.Bookmarks);
        other.OpenIncidents.AddRange(run.OpenIncidents);
        return other;
    }

    private Instance AddInstance(Request request, Grant? grant, Definition definition) => db.Instances
        .Add(new Instance { VersionId = definition.VersionId, RequestId = request.Id, GrantId = grant?.Id, StartedAt = clock.GetUtcNow() }).Entity;

    private async Task<Resource?> ResourceOfAsync(Request request, CancellationToken ct) =>
        request.ResourceKey is null ? null : await db.Resources.FindAsync([request.ResourceKey], ct);

    /// <summary>
    /// Loads a run. The instance is read first: any later change to the other rows also changes its revision, and so fails our commit.
    /// </summary>
    private async Task<Run?> FindAsync(CompiledQuery<string, RunRow> query, string id, CancellationToken ct) =>
        await AssembleAsync(await query.ListAsync(db, id, ct), ct);

    private async Task<Run?> AssembleAsync(List<RunRow> rows, CancellationToken ct)
    {
        if (rows is not [{ Instance: var instance, Request: var request } first, ..])
        {
            return null;
        }

        // A grant's own run loads that grant by id, as a restored grant may have replaced it as the request's current one.
        var grant = instance.GrantId is null ? first.Grant : await db.Grants.FindAsync([instance.GrantId], ct);
        var run = await AssembleAsync(instance, await definitions.GetAsync(instance.VersionId, ct), request, first.Resource, grant, ct);
        run.Tasks.AddRange(rows.Select(row => row.Task).OfType<HumanTask>().Distinct().OrderBy(task => task.TokenId));
        run.Bookmarks.AddRange(rows.Select(row => row.Bookmark).OfType<Bookmark>().Distinct());
        if (first.HasDecisions)
        {
            var decisions = await DecisionsOfRequest.ListAsync(db, request.Id, ct);
            run.Decisions.AddRange(decisions.Where(decision => decision.InstanceId == instance.Id));
        }

        if (first.HasIncidents)
        {
            run.OpenIncidents.AddRange(
                await db.Incidents.Where(incident => incident.InstanceId == instance.Id && incident.ClosedAt == null).ToListAsync(ct));
        }

        return run;
    }

    private async Task<Run> AssembleAsync(
        Instance instance, Definition definition, Request request, Resource? resource, Grant? grant, CancellationToken ct)
    {
        var needsTerms = definition.UsesTerms || grant?.TermKey is not null
            || resource?.Groups.Exists(group => group.Contains('{')) == true;
        var renewed = request.RenewsGrantId is null ? null : await db.Grants.FindAsync([request.RenewsGrantId], ct);
        var current = instance.GrantId is null ? renewed : grant;
        return new Run(instance, definition, request, resource)
        {
            Grant = grant,
            RenewedGrant = renewed,
            EarlierGrants = instance.GrantId is null ? await GrantLedger.EarlierAsync(db, resource, request.PersonId, ct) : [],
            Terms = needsTerms ? await TermCalendar.ReadAsync(db, site.TimeZone, ct) : null,
            IsSuperseded = current is not null && await IsSupersededAsync(current, ct),
        };
    }

    private async Task<bool> IsSupersededAsync(Grant grant, CancellationToken ct)
    {
        // Untracked, as a step that goes on to change a grant must read its holder first.
        var all = GrantsOfPerson.IsPreloaded(db, grant.PersonId)
            ? await GrantsOfPerson.OfAsync(db, grant.PersonId, ct)
            : await db.Grants.AsNoTracking().Where(other => other.PersonId == grant.PersonId).ToListAsync(ct);
        return grant.IsCarriedOnBy(all.FindAll(
            other => other.Id != grant.Id && other.OverdueSince is null && other.From <= grant.Until && !(other.Until <= grant.Until)));
    }
}

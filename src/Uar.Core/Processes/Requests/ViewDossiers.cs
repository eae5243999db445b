using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Events;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Processes.Requests;

/// <summary>A request with the records around it, as staff see them. The lists are oldest first.</summary>
/// <param name="Holdup">The open incident that keeps the request from going on.</param>
public sealed record Dossier(
    Request Request,
    DateTimeOffset ChangedAt,
    SiteEvent? Event,
    IReadOnlyList<HumanTask> Tasks,
    IReadOnlyList<Decision> Decisions,
    Grant? Grant,
    VpnRecord? Vpn,
    Incident? Holdup);

[Scoped]
public sealed class ViewDossiers(UarDb db, Gate gate, RequestAccess access, HiddenRequester hiddenRequester, AuditLog audit)
{
    private static readonly SortKeys<Request> SortKeys = new() { ["createdAt"] = request => request.CreatedAt };

    private IQueryable<Request> Requests => db.Requests.AsNoTracking().Include(request => request.Account);

    public async Task<Paged<Dossier>> ListAsync(Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.ViewAll, Target.All(Kinds.Request), ct);
        var page = await paging.ApplyAsync(Requests, SortKeys, ct);
        return new Paged<Dossier>(await GatherAsync(page.Items, ct), page.Total);
    }

    public async Task<Dossier> ShowAsync(string requestId, CancellationToken ct)
    {
        var dossier = await AroundActionAsync(requestId, ct);
        await audit.RecordAloneAsync("access_request.viewed", dossier.Request.Target, after: null, ct);
        return dossier;
    }

    /// <summary>Loads the dossier before or after an action on the request. No view is audited, as the action has its own event.</summary>
    public async Task<Dossier> AroundActionAsync(string requestId, CancellationToken ct)
    {
        var (run, _) = await access.OpenAsync(requestId, Actions.Review, ct);
        if (await hiddenRequester.IsHiddenAsync(run.Request, ct))
        {
            throw await gate.DenyAsync(
                Actions.Review, run.Request.Target, "This route would show the requester's id. Use /api/requests and /api/tasks.", ct);
        }

        return (await GatherAsync([await Requests.SingleAsync(request => request.Id == requestId, ct)], ct))[0];
    }

    private async Task<IReadOnlyList<Dossier>> GatherAsync(IReadOnlyList<Request> requests, CancellationToken ct)
    {
        var ids = requests.Select(request => request.Id).ToList();
        var eventIds = requests.Select(request => request.EventId).OfType<string>().ToList();
        var events = await db.Events.AsNoTracking().Where(item => eventIds.Contains(item.Id)).ToDictionaryAsync(item => item.Id, ct);
        var changes = await db.History.Where(entry => ids.Contains(entry.RequestId)).GroupBy(entry => entry.RequestId)
            .Select(entries => new { entries.Key, At = entries.Max(entry => entry.At) })
            .ToDictionaryAsync(change => change.Key, change => change.At, ct);
        var tasks = await db.Tasks.AsNoTracking().Include(task => task.Audiences)
            .Where(task => ids.Contains(task.RequestId)).OrderBy(task => task.TokenId).ToListAsync(ct);
        var decisions = await db.Decisions.AsNoTracking().Where(decision => ids.Contains(decision.RequestId))
            .OrderBy(decision => decision.At).ThenBy(decision => decision.TokenId).ToListAsync(ct);
        var grants = await db.Grants.AsNoTracking().Where(grant => ids.Contains(grant.CurrentRequestId!)).ToListAsync(ct);
        var records = await db.VpnRecords.AsNoTracking().Where(record => ids.Contains(record.RequestId!)).ToListAsync(ct);
        var holdups = await db.Incidents.AsNoTracking()
            .Where(incident => ids.Contains(incident.RequestId!) && incident.InstanceId != null && incident.ClosedAt == null)
            .ToListAsync(ct);
        return
        [
            .. requests.Select(request => new Dossier(
                request,
                changes.GetValueOrDefault(request.Id, request.CreatedAt),
                events.GetValueOrDefault(request.EventId ?? ""),
                tasks.FindAll(task => task.RequestId == request.Id),
                decisions.FindAll(decision => decision.RequestId == request.Id),
                grants.Find(grant => grant.RequestId == request.Id),
                records.Find(record => record.RequestId == request.Id),
                holdups.Find(incident => incident.RequestId == request.Id))),
        ];
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Incidents;

/// <param name="HoldsUpRequest">True when cancelling the incident also cancels its request.</param>
public sealed record IncidentView(
    string Id, string? RequestId, string Title, string Cause, IncidentState State,
    bool HoldsUpRequest, DateTimeOffset RaisedAt, DateTimeOffset? ClosedAt)
{
    /// <summary>The name on its request.</summary>
    public string? Requester { get; init; }

    public bool CanBeCancelled { get; init; }
}

[Scoped]
public sealed class ListIncidents(UarDb db, Gate gate)
{
    private static readonly SortKeys<Incident> SortKeys = new() { ["raisedAt"] = incident => incident.RaisedAt };

    public async Task<Paged<IncidentView>> RunAsync(bool closed, string? requestId, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Incident), ct);
        var incidents = db.Incidents.AsNoTracking()
            .Where(incident => closed ? incident.ClosedAt != null : incident.ClosedAt == null)
            .Where(incident => requestId == null || incident.RequestId == requestId);
        var found = await paging.ApplyAsync(incidents, SortKeys, ct);
        var requestIds = found.Items.Select(incident => incident.RequestId).ToList();
        var names = await db.Requests.Where(request => requestIds.Contains(request.Id))
            .Select(request => new { request.Id, request.Name }).ToDictionaryAsync(request => request.Id, request => request.Name, ct);
        return found.Select(incident => new IncidentView(
            incident.Id, incident.RequestId, incident.Title, incident.Cause, incident.State,
            incident.InstanceId is not null, incident.RaisedAt, incident.ClosedAt)
        {
            Requester = names.GetValueOrDefault(incident.RequestId ?? ""),
            CanBeCancelled = !incident.MustSucceed,
        });
    }
}

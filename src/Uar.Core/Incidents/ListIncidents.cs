using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Storage;

namespace Uar.Core.Incidents;

/// <param name="HoldsUpRequest">True when cancelling the incident also cancels its request.</param>
public sealed record IncidentView(
    string Id, string? RequestId, string Title, string Cause, IncidentState State, bool HoldsUpRequest, DateTimeOffset RaisedAt, DateTimeOffset? ClosedAt);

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
        return (await paging.ApplyAsync(incidents, SortKeys, ct)).Select(incident => new IncidentView(
            incident.Id, incident.RequestId, incident.Title, incident.Cause, incident.State,
            incident.InstanceId is not null, incident.RaisedAt, incident.ClosedAt));
    }
}

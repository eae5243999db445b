using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Reconciliation;

namespace Uar.Core.Insight.Dashboard;

internal static class TroubleCharts
{
    public static Chart Incidents(UarDb db)
    {
        var rows = db.Incidents.Where(incident => incident.ClosedAt == null).Select(incident => new ChartRow
        {
            Bar = incident.State == IncidentState.Open ? "open" : "retrying",
            Id = incident.Id,
            RequestId = incident.RequestId,
            InstanceId = incident.InstanceId,
            Person = db.Requests.Where(request => request.Id == incident.RequestId).Select(request => request.Name).FirstOrDefault(),
            What = incident.Title,
            At = incident.RaisedAt,
            Seconds = null,
        });
        return new("incidents", "Incidents", ChartSubject.Incidents, BarKind.Fixed, rows)
        {
            FixedBars = [("open", "Waiting for an admin"), ("retrying", "Being retried")],
        };
    }

    public static Chart Drift(UarDb db)
    {
        var rows = db.Drifts.Where(drift => drift.State != DriftState.Removed
            && drift.State != DriftState.Adopted).Select(drift => new ChartRow
            {
                Bar = drift.State == DriftState.Extra ? "extra"
                : drift.State == DriftState.Held ? "held"
                : drift.State == DriftState.Missing ? "missing" : "removing",
                Id = drift.Id,
                RequestId = null,
                InstanceId = null,
                Person = drift.Username,
                What = drift.GroupName,
                At = drift.FirstSeenAt,
                Seconds = null,
            });
        return new("drift", "Drift", ChartSubject.Drift, BarKind.Fixed, rows)
        {
            FixedBars =
            [
                ("extra", "Member without a grant"), ("held", "Removal held"), ("removing", "Being removed"), ("missing", "Was missing"),
            ],
        };
    }
}

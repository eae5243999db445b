using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Incidents;

/// <summary>Gives the job up. A request that was waiting for it is cancelled, and any access that it gave ends.</summary>
[Scoped]
public sealed class CancelIncident(UnitOfWork work, Gate gate, IncidentLog incidents, RunStore runs, CancelRun cancel)
{
    public async Task RunAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, new Target(Kinds.Incident, id), ct);
        await work.RunAsync(
            async () =>
            {
                var incident = await incidents.RequireOpenAsync(id, ct);
                if (incident.MustSucceed)
                {
                    throw RefusalException.Conflict(
                        "This cannot be given up, as ended access might stay or events be lost. Mend the cause and retry.");
                }

                if (incident.InstanceId is not null)
                {
                    await cancel.RunAsync(await runs.LoadAsync(incident.InstanceId, ct), RequestStatus.Cancelled, reason: null, ct);
                }

                if (incident.ClosedAt is null)
                {
                    incidents.Close(incident, IncidentState.Cancelled);
                }
            },
            ct);
    }
}

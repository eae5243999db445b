using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Incidents;

[Scoped]
public sealed class RetryIncident(UnitOfWork work, Gate gate, IncidentLog incidents)
{
    public async Task RunAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, new Target(Kinds.Incident, id), ct);
        await work.RunAsync(
            async () =>
            {
                var incident = await incidents.RequireOpenAsync(id, ct);

                // A job that is retrying is in its queue already, and a second copy could send a mail twice.
                if (incident.State == IncidentState.Open)
                {
                    incident.State = IncidentState.Retrying;
                    work.Enqueue(StoredJson.Read<QueuedJob>(incident.Job) with { Resumed = true });
                    incidents.Note(incident, "retried");
                }
            },
            ct);
    }
}

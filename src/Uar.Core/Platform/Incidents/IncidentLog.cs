using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Incidents;

[Scoped]
public sealed class IncidentLog(UarDb db, UnitOfWork work, RequestHistory history, AuditLog audit, SiteSettings site, TimeProvider clock)
{
    private static readonly TimeSpan BetweenMailsOfTarget = TimeSpan.FromMinutes(15);

    private static readonly RowsByKey<Incident> OpenOfPerson =
        new(db => db.Incidents.Where(incident => incident.ClosedAt == null), incident => incident.PersonId);

    /// <summary>Resolves the target's open incidents about these people. Call it once all their assignments there are confirmed.</summary>
    public async Task ResolveAboutAsync(string target, IReadOnlyList<string> personIds, CancellationToken ct)
    {
        await OpenOfPerson.PreloadAsync(db, personIds, ct);
        foreach (var personId in personIds)
        {
            (await OpenAboutAsync(new IncidentSubject(target, personId), ct)).ForEach(each => Close(each, IncidentState.Resolved));
        }
    }
    public Task<Incident?> OfJobAsync(string jobId, CancellationToken ct) =>
        db.Incidents.SingleOrDefaultAsync(incident => incident.JobId == jobId, ct);

    public async Task<Incident> RequireOpenAsync(string id, CancellationToken ct) => await db.Incidents.FindAsync([id], ct) switch
    {
        null => throw RefusalException.NotFound("incident"),
        { ClosedAt: not null } => throw RefusalException.Conflict("This incident is already closed."),
        var incident => incident,
    };

    /// <summary>Adds the job's incident to the unit of work, or brings the one that it has up to date.</summary>
    public async Task<Incident> RaiseAsync(QueuedJob job, FailedJob failure, string cause, bool retrying, CancellationToken ct)
    {
        var earlier = await OfJobAsync(job.Id, ct)
            ?? (failure.Subject is { } subject ? (await OpenAboutAsync(subject, ct)).FirstOrDefault() : null);
        if (earlier is { ClosedAt: not null })
        {
            return earlier;
        }

        // No mail during an outage, which would send one for each job, nor about a failed mail, as that one would fail too.
        if (!retrying && !job.Resumed && job.Queue != Queues.Mail && earlier?.State != IncidentState.Open)
        {
            await TellAdminsAsync(job, failure, cause, ct);
        }

        var incident = earlier ?? Add(job, failure, cause);
        incident.Cause = cause;
        incident.State = retrying ? IncidentState.Retrying : IncidentState.Open;
        return incident;
    }

    public Task ResolveAsync(string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            if (await db.Incidents.FindAsync([id], ct) is { ClosedAt: null } incident)
            {
                Close(incident, IncidentState.Resolved);
            }
        },
        ct);

    public void Close(Incident incident, IncidentState state)
    {
        incident.Close(state, clock.GetUtcNow());
        Note(incident, state == IncidentState.Resolved ? "resolved" : "cancelled");
    }

    /// <summary>Records what happened to the incident in the audit log and in its request's history.</summary>
    public void Note(Incident incident, string happened)
    {
        audit.Record(
            $"incident.{happened}", new Target(Kinds.Incident, incident.Id), new { incident.RequestId, incident.Title, incident.Cause });
        if (incident.RequestId is not null)
        {
            history.Add(incident.RequestId, HistoryKind.Incident, $"Incident {happened}: {incident.Title}");
        }
    }

    private async Task<List<Incident>> OpenAboutAsync(IncidentSubject subject, CancellationToken ct) =>
        (await OpenOfPerson.OfAsync(db, subject.PersonId, ct)).FindAll(each => each.TargetKey == subject.Target && each.ClosedAt is null);

    /// <summary>Mails the admins about an incident. A target that refuses everyone causes one mail, not one for each person.</summary>
    private async Task TellAdminsAsync(QueuedJob job, FailedJob failure, string cause, CancellationToken ct)
    {
        var (target, since) = (failure.Subject?.Target, clock.GetUtcNow() - BetweenMailsOfTarget);
        var alike = db.Incidents.Where(other => other.ClosedAt == null && other.State == IncidentState.Open && other.TargetKey == target);
        if (target is null || !await alike.AnyAsync(other => other.RaisedAt > since, ct))
        {
            MailAudience.ToAdmins(
                work, site, new("", "incident", job.RequestId) { Values = { ["title"] = failure.Title, ["cause"] = cause } });
        }
    }

    private Incident Add(QueuedJob job, FailedJob failure, string cause)
    {
        var incident = new Incident
        {
            JobId = job.Id,
            Job = StoredJson.Write(job),
            RequestId = job.RequestId,
            InstanceId = failure.InstanceId,
            TokenId = failure.TokenId,
            TargetKey = failure.Subject?.Target,
            PersonId = failure.Subject?.PersonId,
            MustSucceed = failure.MustSucceed,
            Title = failure.Title,
            Cause = cause,
            RaisedAt = clock.GetUtcNow(),
        };
        db.Incidents.Add(incident);
        Note(incident, "raised");
        return incident;
    }
}

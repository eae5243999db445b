using System.Diagnostics.Metrics;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Platform.Telemetry;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Insight.Dashboard;

/// <summary>Gauges of pending work. Each is counted in the database when metrics are collected, so all nodes report the same.</summary>
public sealed class Backlog(IMeterFactory meters, IServiceScopeFactory scopes, DatabaseSettings database, TimeProvider clock)
{
    private static readonly TimeSpan LateAfter = TimeSpan.FromMinutes(5);

    public void Publish()
    {
        Gauge("uar.tasks.open", "{task}", "Tasks that wait for a person", OpenTasks);
        Gauge("uar.queue.depth", "{job}", "Jobs that wait, run or are due for another try", QueueDepths);
        Gauge("uar.incidents.open", "{incident}", "Jobs that keep failing", OpenIncidents);
        Gauge("uar.revocations.late", "{grant}", "Grants that ended over five minutes ago and are not yet taken away", LateRevocations);
        Gauge("uar.assignments.unconfirmed", "{assignment}", "Changes that a target has not confirmed", UnconfirmedAssignments);
        Gauge("uar.removals.late", "{assignment}", "Removals that are not confirmed after 15 minutes", LateRemovals);
    }

    private static Measurement<int> Count(int count, string tag, string value) => new(count, new KeyValuePair<string, object?>(tag, value));

    private static IEnumerable<Measurement<int>> OpenTasks(UarDb db) => Enum.GetValues<TaskKind>().Select(kind =>
        Count(db.Tasks.Count(task => task.State == TaskState.Open && task.Kind == kind), "kind", kind.ToString().ToLowerInvariant()));

    private static IEnumerable<Measurement<int>> OpenIncidents(UarDb db) => new[] { IncidentState.Open, IncidentState.Retrying }.Select(state =>
        Count(
            db.Incidents.Count(incident => incident.ClosedAt == null && incident.State == state),
            "state", state.ToString().ToLowerInvariant()));

    private IEnumerable<Measurement<int>> QueueDepths(UarDb db)
    {
        var query = $"SELECT received_at AS \"Value\" FROM {Databases.JobTableOf(database)} WHERE status <> 'Handled'";
        var depths = db.Database.SqlQueryRaw<string>(query).GroupBy(address => address)
            .Select(jobs => new { jobs.Key, Count = jobs.Count() }).ToList();
        return Queues.All(TargetsOf()).SelectMany(queue => new[] { queue, Queues.ForBulk(queue) }).Distinct().Select(queue =>
            Count(depths.Where(depth => depth.Key == Queues.AddressOf(queue).ToString()).Sum(depth => depth.Count), "queue", queue));
    }

    private IEnumerable<Measurement<int>> LateRevocations(UarDb db)
    {
        var limit = clock.GetUtcNow() - LateAfter;
        var ended = db.Grants.Where(grant => grant.Until < limit);
        var waiting = db.Assignments.Unconfirmed().Where(each => each.Wanted == Wanted.Absent && each.Target != TargetKeys.Vpn);
        int Of(IQueryable<Assignment> some) => ended.Count(
            grant => grant.RemovedAt == null && some.Any(each => each.Sources.Any(source => source.RequestId == grant.RequestId)));
        return
        [
            Count(Of(waiting.Where(each => each.Target == TargetKeys.Directory)), "system", "directory"),
            Count(Of(waiting.Where(each => each.Target != TargetKeys.Directory)), "system", "endpoint"),
        ];
    }

    /// <summary>Zeros are reported too, or a collector would keep the last count above zero.</summary>
    private IEnumerable<Measurement<int>> UnconfirmedAssignments(UarDb db)
    {
        var counts = db.Assignments.CountUnconfirmed(clock.GetUtcNow()).ToList();
        return from target in TargetsOf().Union(counts.Select(count => count.Target))
               from wanted in Enum.GetValues<Wanted>()
               from state in new[] { AssignmentState.Pending, AssignmentState.Blocked }
               select new Measurement<int>(
                   counts.Find(count => (count.Target, count.Wanted, count.State) == (target, wanted, state))?.Count ?? 0,
                   new KeyValuePair<string, object?>("target", target),
                   new("wanted", wanted.ToString().ToLowerInvariant()),
                   new("state", state.ToString().ToLowerInvariant()));
    }

    private IEnumerable<Measurement<int>> LateRemovals(UarDb db)
    {
        var counts = db.Assignments.CountUnconfirmed(clock.GetUtcNow()).ToList();
        return TargetsOf().Union(counts.Select(count => count.Target))
            .Select(target => Count(counts.Where(count => count.Target == target).Sum(count => count.Late), "target", target));
    }

    private List<string> TargetsOf()
    {
        using var scope = scopes.CreateScope();
        return [.. scope.ServiceProvider.GetRequiredService<Connectors>().All.Select(connector => connector.Key)];
    }

    private void Gauge(string name, string unit, string description, Func<UarDb, IEnumerable<Measurement<int>>> measure) =>
        meters.Create(Traces.Name).CreateObservableGauge<int>(name, () => Read(measure), unit, description);

    private List<Measurement<int>> Read(Func<UarDb, IEnumerable<Measurement<int>>> measure)
    {
        using var scope = scopes.CreateScope();
        return [.. measure(scope.ServiceProvider.GetRequiredService<UarDb>())];
    }
}

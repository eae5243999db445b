using System.Diagnostics;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Uar.Core.Platform.Storage;

namespace Uar.Server.Hosting;

/// <summary>Only the database decides readiness: with mail or the directory down, Uar still takes requests and decisions.</summary>
internal static class Probes
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    public static void AddProbes(this IServiceCollection services) =>
        services.AddSingleton<LastWrite>().AddHealthChecks().AddCheck<DatabaseProbe>("database", failureStatus: null, tags: null, Patience);

    public static void MapProbes(this WebApplication app)
    {
        foreach (var (path, asksDatabase) in new[] { ("/livez", false), ("/readyz", true), ("/healthz", true) })
        {
            var options = new HealthCheckOptions { Predicate = _ => asksDatabase, ResponseWriter = WriteAsync };
            app.MapHealthChecks(path, options).WithMetadata(new Marker()).ShortCircuit();
        }
    }

    private static Task WriteAsync(HttpContext context, HealthReport report) => context.Response.WriteAsJsonAsync(new
    {
        status = Word(report.Status),
        checks = report.Entries.ToDictionary(check => check.Key, check => Word(check.Value.Status)),
    });

    private static string Word(HealthStatus status) => status == HealthStatus.Healthy ? "ok" : "failing";

    public sealed record Marker;

    private sealed class LastWrite
    {
        public long Timestamp { get; set; }
    }

    /// <summary>Writes and deletes a row, because a full or read-only database still answers reads.</summary>
    private sealed class DatabaseProbe(UarDb db, LastWrite last) : IHealthCheck
    {
        /// <summary>Limits the test writes, because anyone can call the probes.</summary>
        private static readonly TimeSpan BetweenWrites = TimeSpan.FromSeconds(1);

        public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
        {
            await db.SiteOptions.AnyAsync(cancellationToken);
            if (Stopwatch.GetElapsedTime(last.Timestamp) > BetweenWrites)
            {
                // The row is about the size of a request. A tiny one would still fit into a full SQLite file.
                var (name, filler) = ($"probe-{Ids.New()}", new string('.', 64 * 1024));
                await db.Database.ExecuteSqlAsync(
                    $"""
                    INSERT INTO "SiteFacts" ("Name", "Value", "Revision") VALUES ({name}, {filler}, 0);
                    DELETE FROM "SiteFacts" WHERE "Name" = {name}
                    """,
                    cancellationToken);
                last.Timestamp = Stopwatch.GetTimestamp();
            }

            return HealthCheckResult.Healthy();
        }
    }
}

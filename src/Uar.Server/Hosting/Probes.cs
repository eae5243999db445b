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
        services.AddHealthChecks().AddCheck<DatabaseProbe>("database", failureStatus: null, tags: null, Patience);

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

    private sealed class DatabaseProbe(UarDb db) : IHealthCheck
    {
        public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
        {
            await db.SiteOptions.AnyAsync(cancellationToken);
            return HealthCheckResult.Healthy();
        }
    }
}

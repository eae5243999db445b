using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Audit;

internal static class SealedLog
{
    /// <summary>Every column but the id and the place in the chain.</summary>
    public const string Content = """ "Type", "At", "Actor", "TargetKind", "TargetId", "After", "Channel", "TraceId" """;

    public static CancellationToken Ct => TestContext.Current.CancellationToken;

    public static Task WriteAsync(this TestSite site, int count) => site.InScopeAsync(async services =>
    {
        for (var number = 0; number < count; number++)
        {
            var target = new Target(Kinds.Settings, $"Zoë\0\n{number}");
            await services.GetRequiredService<AuditLog>().RecordAloneAsync("test.written", target, new { number }, Ct);
        }
    });

    public static Task SealedAsync(this TestSite site) => site.WaitUntilAsync(
        () => site.DbAsync(async db => !await db.AuditEvents.AnyAsync(entry => entry.Sequence == null && entry.Signature != null, Ct)),
        "the sealer");

    public static Task<ChainReport> CheckAsync(this TestSite site, Checkpoint? checkpoint = null) =>
        site.UseAsync<ChainCheck, ChainReport>(check => check.RunAsync(checkpoint, Ct));

    public static Task<int> SqlAsync(this TestSite site, string sql) => site.DbAsync(db => db.Database.ExecuteSqlRawAsync(sql, Ct));
}

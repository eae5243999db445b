using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Events;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

public sealed class AppendedRowsTests
{
    private const string Request = "appended";

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task History_and_audit_events_commit_with_their_step_in_their_order_or_not_at_all(DatabaseKind database)
    {
        await using var site = await TestSite.StartAsync(database);
        List<string> lines = [.. Enumerable.Range(0, 70).Select(number => $"Line {number}: 'é'; @p0 -- {{0}}")];

        foreach (var table in new[] { "Events", "History", "AuditEvents" })
        {
            await using var broken = await BrokenTable.StartAsync(site, database, table);
            var error = await Assert.ThrowsAnyAsync<Exception>(() => StepAsync(site, lines));
            Assert.Contains("broken", error.GetBaseException().Message);
        }

        await site.InScopeAsync(services =>
        {
            services.GetRequiredService<RequestHistory>().Add(Request, HistoryKind.Change, "Never saved, in a context that is used again");
            return Task.CompletedTask;
        });
        await Task.WhenAll(Enumerable.Range(0, 64).Select(_ => site.DbAsync(async db =>
        {
            await Task.Delay(50);
            return await db.SaveChangesAsync();
        })));
        await StepAsync(site, lines);

        await using var stored = site.OpenDb();
        Assert.Equal(lines, await stored.History.Where(entry => entry.RequestId == Request)
            .OrderBy(entry => entry.Id).Select(entry => entry.Text).ToListAsync());
        Assert.Single(await stored.Events.Where(each => each.Name == Request).ToListAsync());
        var recorded = Assert.Single(await stored.AuditEvents.Where(entry => entry.TargetId == Request).ToListAsync());
        Assert.True(site.Services.GetRequiredService<AuditKeys>().IsGenuine(recorded));
    }

    private static Task StepAsync(TestSite site, List<string> lines) => site.InScopeAsync(services => services.GetRequiredService<UnitOfWork>().RunAsync(
        () =>
        {
            var now = site.Clock.GetUtcNow();
            services.GetRequiredService<UarDb>().Events.Add(new SiteEvent { Name = Request, CreatedAt = now, UpdatedAt = now });
            lines.ForEach(line => services.GetRequiredService<RequestHistory>().Add(Request, HistoryKind.Change, line));
            services.GetRequiredService<AuditLog>().Record("test.appended", new Target(Kinds.Request, Request));
        },
        CancellationToken.None));
}

using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Accounts;
using Uar.Core.Jobs;
using Uar.Tests.Support;

namespace Uar.Tests.Batches;

public sealed class AccountTurnTests(BatchSite fixture) : IClassFixture<BatchSite>
{
    [Fact]
    public async Task Syncs_beside_an_activation_never_disable_the_account()
    {
        var (campus, site) = (fixture.Campus, fixture.Campus.Site);
        var id = await campus.AdmitAsync("tara@example.edu");
        await campus.SettleAsync();
        var sync = QueuedJob.Of(new SyncAccount(await site.DbAsync(db => db.Requests.Where(each => each.Id == id).Select(each => each.AccountId!).SingleAsync()), id));

        // Each sync then reads the directory well after it has read its account.
        fixture.BeforeDirectoryCall = _ => Thread.Sleep(20);
        var activation = campus.ActivateAsync(id, BatchCalls.Password);
        await Task.WhenAll(Enumerable.Range(0, 2).Select(_ => Task.Run(async () =>
        {
            while (!activation.IsCompleted)
            {
                await site.InScopeAsync(services => services.GetRequiredKeyedService<IJobHandler>(sync.Name).RunAsync(sync, default));
            }
        })));

        (await activation).Expect(200);
        await campus.SettleAsync();
        Assert.True((await fixture.FindAsync("tara"))!.Enabled);
        Assert.False(await site.DbAsync(db => db.AuditEvents.AnyAsync(each => each.Type == "account.disabled")));
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Bulk.Batches;

public sealed class AccountLockTests(BatchSite fixture) : IClassFixture<BatchSite>
{
    [Fact]
    public async Task Syncs_beside_an_activation_never_disable_the_account()
    {
        var (campus, site) = (fixture.Campus, fixture.Campus.Site);
        var id = await campus.AdmitAsync("tara@example.edu");
        await campus.SettleAsync();
        var sync = await InProcess.AccountSyncAsync(site, id);

        // Each sync then reads the directory well after it has read its account.
        fixture.Watched.BeforeCall = _ => Thread.Sleep(20);
        var activation = campus.ActivateAsync(id, BatchCalls.Password);
        await Task.WhenAll(Enumerable.Range(0, 2).Select(_ => Task.Run(async () =>
        {
            while (!activation.IsCompleted)
            {
                await sync();
            }
        })));

        (await activation).Expect(200);
        await campus.SettleAsync();
        Assert.True((await campus.Directory.AccountAsync("tara")).Enabled);
        Assert.False(await site.DbAsync(db => db.AuditEvents.AnyAsync(each => each.Type == "account.disabled")));
    }
}

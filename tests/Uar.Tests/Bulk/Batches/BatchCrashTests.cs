using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Passwords;
using Uar.Core.Platform.Links;
using Uar.Tests.Server.Host;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Bulk.Batches;

public sealed class BatchCrashTests
{
    private const int Size = 9;

    // Steps take 1, 2 and 4 rows. The third has made its accounts when it is killed.
    private const int Committed = 3;
    private const int KilledAt = 7;

    [Fact]
    [Trait("Fault", "operations 5")]
    public async Task A_batch_that_is_killed_halfway_ends_in_one_account_a_row_that_can_be_activated()
    {
        await using var campus = await Campus.StartRealAsync();
        var (site, domain) = (campus.Site, campus.Domain);
        var names = Enumerable.Range(1, Size).Select(number => campus.Username($"g{number}")).ToList();
        int Made(string filter = "") => domain.FindUsers($"(mail=*@college.test){filter}").Length;
        var id = await campus.QueueAsync([.. names.Select(name => $"{name}@college.test")]);

        // Row 1 of the list is its heading.
        await using (var held = await HeldCommit.OfBatchRowAsync(site, KilledAt + 1))
        {
            await site.StopAsync();
            await using (UarProcess.InPlaceOf(site))
            {
                await CountUpAsync(() => Made(), KilledAt);
            }

            Assert.Equal((KilledAt, Committed), (Made(), await held.CommittedAccountsAsync()));
        }

        await site.RestartAsync();
        await CountUpAsync(() => Made(), Size);
        await campus.WaitForBatchAsync(id, "completed");
        foreach (var name in names)
        {
            var token = (await site.WaitForMailAsync($"{name}@college.test", "/account/activate")).Token;
            await site.UseAsync(async (SetPassword password) =>
            {
                await password.RunAsync(LinkPurpose.Activate, token, name, BatchCalls.Password, default);
                return true;
            });
        }

        await campus.SettleAsync();
        Assert.All(names, name => Assert.True(domain.CanBind(name, BatchCalls.Password), name));
        Assert.Equal((Size, Size), (Made(), Made($"(memberOf=CN=lab-external,{domain.Groups})")));
        Assert.Equal((Size, Size), ((await campus.Records.GrantsAsync()).Count, site.Mail(containing: "/account/activate").Count));

        var mistake = await campus.QueueAsync($"{campus.Username("oops")}@college.test");
        await campus.WaitForBatchAsync(mistake, "completed");
        (await (await campus.As("admin")).DeleteAsync($"{BatchCalls.Route}/{mistake}/cancel?undo=true")).Expect(200);
        await campus.WaitForBatchAsync(mistake, "cancelled");
        await campus.SettleAsync();
        Assert.Equal(Size, Made());
        Assert.False(await site.DbAsync(db => db.Incidents.AnyAsync()));
    }

    /// <summary>Patient for as long as there is progress, and slow to ask, since each count is work for Samba.</summary>
    private static async Task CountUpAsync(Func<int> count, int goal)
    {
        for (var reached = count(); reached < goal; reached = count())
        {
            await Task.Delay(TimeSpan.FromMilliseconds(500));
            await Eventually.TrueAsync(() => count() > reached);
        }
    }
}

using Uar.Core.Platform.Settings;
using Uar.Tests.Bulk.Members;
using Uar.Tests.Support;

namespace Uar.Tests.Bulk.Batches;

public sealed class HeldBatchTests
{
    [Fact]
    public async Task With_two_admins_required_only_confirmed_rows_get_access_and_a_link()
    {
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Database = DatabaseKind.Postgres, Settings = { ["DIRECT_GRANT_ADMINS"] = "2" } });
        var site = campus.Site;
        await campus.Directory.GiveRoleAsync("owner", "admin");
        var (second, id) = (await campus.As("owner"), await campus.QueueAsync("wanted@college.test", "unwanted@college.test"));
        await site.WaitUntilAsync(async () => await campus.BadgeAsync(id) == "Needs a second admin", "the batch waits");
        await campus.SettleAsync();
        Assert.Empty(site.Mail("wanted@college.test"));
        Assert.Empty((await campus.Directory.AccountAsync("wanted")).MemberOf);

        var held = await campus.Records.HeldGrantsAsync();
        foreach (var (username, outcome) in new[] { ("wanted", "approved"), ("unwanted", "rejected") })
        {
            string[] requestIds = [Assert.Single(held, grant => grant.Username == username).RequestId];
            (await second.PostAsync("/api/grants/held", new { requestIds, outcome, comment = "Seen" })).Expect(200);
        }

        await site.AdvanceAsync("PT1M");
        await campus.WaitForBatchAsync(id, "partial");
        await site.WaitForMailAsync("wanted@college.test", "/account/activate");

        Assert.Equal(["admin", "owner"], Assert.Single(await campus.Records.GrantsAsync()).ApprovedBy);
        Assert.Null(await campus.Directory.FindAsync("unwanted"));
        Assert.Single((await second.GetAsync($"{BatchCalls.Route}?search=SUMMER")).Expect(200).Json["batches"]!.AsArray());
        Assert.Contains("Stopped by owner", (await second.GetAsync($"/admin/batch-accounts/{id}?state=Failed")).Expect(200).Text);

        // A list is held in the same way. Sent again it adds nothing, and one that omits someone drops what waits for them.
        var list = await campus.StartListAsync("prod-read", ["student", "wanted"]);
        await campus.EndOfAsync(list, "held");
        await campus.EndOfAsync(await campus.StartListAsync("prod-read", ["student"], replace: true));
        Assert.Equal("student", Assert.Single(await campus.Records.HeldGrantsAsync()).Username);
        await campus.UndoAsync(list);
        Assert.Empty(await campus.Records.HeldGrantsAsync());
    }
}

using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Tasks;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Grants;

public class DirectGrantTests
{
    [Theory]
    [InlineData(DatabaseKind.Postgres)]
    public async Task With_two_admins_required_a_direct_grant_gives_nothing_until_a_third_person_confirms_it(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Database = database, Settings = { ["DIRECT_GRANT_ADMINS"] = "2" } });
        var (site, admin) = (campus.Site, await campus.As("admin"));
        await campus.Directory.GiveRoleAsync("owner", "admin");
        var (kept, refused) = (await GiveAsync(campus, "owner", "student"), await GiveAsync(campus, "owner", "student2"));
        var (byAdmin, forAdmin) = (await GiveAsync(campus, "admin", "sponsor"), await GiveAsync(campus, "owner", "admin"));
        Task<Reply> Answer(string outcome, params string[] requestIds) =>
            admin.PostAsync("/api/grants/held", new { requestIds, outcome, comment = "Seen" });

        Assert.Equal("0", (await admin.GetAsync("/api/grants"))["total"]);
        Assert.Contains("Lab assistant", (await admin.GetAsync("/admin/access/held")).Expect(200).Text);
        Assert.Contains("Waiting for a second admin", (await admin.GetAsync($"/admin/requests/{kept}")).Expect(200).Text);
        (await (await campus.As("student")).PostAsync($"/api/requests/{kept}/withdraw")).Expect(409);
        (await Answer("approved", kept, byAdmin)).Expect(403);
        (await Answer("approved", forAdmin)).Expect(403);
        (await Answer("rejected", refused)).Expect(200);
        (await Answer("approved", refused)).Expect(409);
        var race = await Task.WhenAll(Answer("approved", kept), Answer("approved", kept));
        await campus.SettleAsync();

        Assert.Equal([200, 409], race.Select(reply => reply.Status).Order());
        var grant = Assert.Single(await campus.Records.GrantsAsync());
        Assert.Equal(["owner", "admin"], grant.ApprovedBy);
        Assert.Equal(TimeSpan.FromDays(10), grant.Until - grant.From);
        Assert.Contains(Assert.Single(grant.Groups), (await campus.Directory.AccountAsync("student")).MemberOf);
        Assert.Equal("rejected", await campus.StatusAsync(refused));
        Assert.Single(site.Mail("admin@example.edu", "second admin"));
    }

    [Theory]
    [InlineData("approved", 1)]
    [InlineData("rejected", 0)]
    public async Task A_confirmation_that_another_answer_overtakes_is_told_so_wherever_it_was(string firstAnswer, int grants)
    {
        var overtaking = new Overtaking();
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Database = DatabaseKind.Postgres, Services = overtaking.AddTo, Settings = { ["DIRECT_GRANT_ADMINS"] = "2" } });
        var admin = await campus.As("admin");
        await campus.Directory.GiveRoleAsync("owner", "admin");
        string[] requestIds = [await GiveAsync(campus, "owner", "student")];
        Task<Reply> Answer(string outcome) => admin.PostAsync("/api/grants/held", new { requestIds, outcome, comment = "Seen" });

        var (winner, overtaken) = await overtaking.RaceAsync(() => Answer(firstAnswer), () => Answer("approved"));

        winner.Expect(200);
        Assert.All(overtaken, reply => Assert.Contains("no longer waits", reply.Expect(409).Text));
        Assert.Equal(grants, (await campus.Records.GrantsAsync()).Count);
    }

    /// <returns>The id of the request that waits for a second admin.</returns>
    private static async Task<string> GiveAsync(Campus campus, string giver, string holder)
    {
        (await campus.GiveGroupAsync(holder, "campus-lab", "P10D", "Lab assistant", by: giver)).Expect(202);
        await campus.SettleAsync();
        return Assert.Single(await campus.Records.HeldGrantsAsync(), held => held.Username == holder).RequestId;
    }
}

using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Terms;

public sealed class QuarterTests
{
    private const string Digest = "/renewals";
    private const string SponsorsAddress = "sponsor@example.edu";

    [Fact]
    public async Task Across_a_quarter_one_person_is_renewed_one_ended_and_one_lapses_and_is_renewed_late()
    {
        await using var campus = await Campus.StartRealAsync();
        var (site, domain) = (campus.Site, campus.Domain);
        var people = new[] { "ada", "bob", "cyd" }.ToDictionary(
            name => name, name => domain.AddUser(campus.Username(name), $"{name}@example.edu", name));
        string[] In(string quarter) => [.. people.Keys.Where(name => domain.Read(people[name], "memberOf")
            .Any(group => group.Contains(quarter)))];
        int Mails(string name, string containing) => site.Mail($"{name}@example.edu", containing).Count;
        await AddClusterAsync(campus);

        await campus.GoToAsync("2101-01-10");
        await campus.SponsorAsync("ada");
        await campus.SponsorAsync("bob");
        var cydsRequest = await campus.AskAsAsync(
            "cyd", "sponsored", new { sponsor = campus.Username("sponsor"), description = "Proteins" });
        var oldLink = (await site.WaitForMailAsync(SponsorsAddress, "Proteins")).Link("/decide");
        var oldTask = await campus.OpenTaskAsync(cydsRequest);
        (await campus.AnswerAsync("sponsor", oldTask, new { outcome = "approved", requesterId = campus.Username("cyd") })).Expect(200);

        await campus.GoToAsync("2101-03-03");
        var sponsor = await campus.As("sponsor");
        Assert.Equal(["ada", "bob", "cyd"], In("2101-q1"));
        Assert.Contains("open on 4 Mar 2101", (await Visit.OpenAsync(sponsor, "/renewals")).Text);
        var earlier = campus.Smtp.To(SponsorsAddress).Count;

        await campus.GoToAsync("2101-03-04");
        Assert.Equal(earlier + 1, campus.Smtp.To(SponsorsAddress).Count);
        Assert.Contains("- ada: Cluster\n- bob: Cluster\n- cyd: Cluster\n", Assert.Single(site.Mail(SponsorsAddress, Digest)).Text);
        var tasks = await campus.RenewalsAsync("sponsor");
        string Field(string name) => $"choice-{tasks[campus.Username(name)]}";
        var page = await Visit.OpenAsync(sponsor, "/renewals");
        Assert.Empty(page.Document.QuerySelectorAll("input[checked]"));
        (await page.SubmitAsync()).Expect(400);
        var saved = (await page.SubmitAsync((Field("ada"), "renew"), (Field("bob"), "end"))).Expect(200);
        Assert.Contains("1 renewed, 1 ended.", saved.One("[role=status] h2").TextContent);
        Assert.Equal("bob: ended", saved.One("[role=status] li").TextContent);

        // Last term's approval only says what was decided then.
        Assert.Empty((await Visit.OpenAsync(sponsor, oldLink)).Document.QuerySelectorAll("[name=outcome]"));
        (await campus.AnswerAsync("sponsor", oldTask, new { outcome = "approved", requesterId = campus.Username("cyd") })).Expect(409);

        await campus.GoToAsync("2101-03-31");
        Assert.Equal(["ada", "bob", "cyd"], In("2101-q1"));
        Assert.Empty(In("2101-q2"));

        await campus.GoToAsync("2101-04-01");
        Assert.Empty(In("2101-q1"));
        Assert.Equal(["ada"], In("2101-q2"));
        var ada = campus.Username("ada");
        var writes = await site.DbAsync(db => db.AuditEvents.Where(each => each.Type.StartsWith("group.") && each.After!.Contains(ada))
            .OrderBy(each => each.Id).Select(each => each.Type + each.After).ToListAsync());
        Assert.Equal(
            ["joined q1", "joined q2", "left q1"],
            writes.Select(write => Regex.Replace(write, @"group\.(\w+).*2101-(q\d).*", "$1 $2")).Distinct());
        Assert.Equal((0, 1, 1), (Mails("ada", "has ended"), Mails("bob", "has ended"), Mails("cyd", "has ended")));
        Assert.Equal((0, 1), (Mails("ada", "ends soon"), Mails("cyd", "ends soon")));

        await campus.GoToAsync("2101-04-14");
        Assert.Equal(earlier + 1, campus.Smtp.To(SponsorsAddress).Count);
        await campus.GoToAsync("2101-04-15");
        Assert.Equal("Reminder: 1 renewal waits for your answer", site.Mail(SponsorsAddress)[^1].Subject);
        (await (await Visit.OpenAsync(sponsor, "/renewals")).SubmitAsync(("rest", "renew"))).Expect(200);

        await campus.GoToAsync("2101-04-30");
        Assert.Equal(["ada", "cyd"], In("2101-q2"));
        Assert.Equal(earlier + 2, campus.Smtp.To(SponsorsAddress).Count);
        Assert.Equal((1, 1, 1), (Mails("ada", "is renewed for Q2"), Mails("bob", "is not renewed"), Mails("cyd", "is renewed for Q2")));
        Assert.Equal([2, 4, 4], people.Keys.Select(name => campus.Smtp.To($"{name}@example.edu").Count));
        var admin = await campus.As("admin");
        var report = await admin.GetAsync("/api/terms/2101-q1/report?sortBy=name&sortOrder=asc");
        Assert.Equal(["renewed", "ended", "renewed"], report.Expect(200).Items().Select(row => $"{row["outcome"]}"));
        Assert.Equal("6", (await admin.GetAsync("/api/terms/2101-q1/requests")).Expect(200)["total"]);

        // The renewals come up for renewal themselves. This time nobody answers, and the sponsor leaves the role.
        await campus.GoToAsync("2101-06-03");
        Assert.Equal("2 renewals wait for your answer", site.Mail(SponsorsAddress)[^1].Subject);
        var next = (await campus.RenewalsAsync("sponsor"))[campus.Username("ada")];
        var role = site.Setup.Settings["ROLE_SPONSOR_GROUPS"]!;
        domain.RemoveMember(role, domain.Read(role, "member").Single());
        Assert.NotNull(await campus.ChooseAsync("sponsor", next));
        await campus.GoToAsync("2101-06-04");
        await site.WaitForMailAsync("admin@example.edu", "2 renewals wait");
        Assert.Empty(await campus.RenewalsAsync("sponsor"));
        Assert.Equal(2, (await campus.RenewalsAsync("admin")).Count);

        var cydsGrant = (await campus.Records.GrantsOfAsync(campus.Username("cyd")))[^1];
        (await admin.PostAsync($"/api/grants/{cydsGrant.Id}/revoke")).Expect(200);
        await campus.SettleAsync();
        Assert.Equal(["ada"], In("2101-q2"));
        Assert.Equal([next], (await campus.RenewalsAsync("admin")).Values);

        await campus.GoToAsync("2101-07-22");
        Assert.Empty(In("2101-q"));
        Assert.Equal((1, 0), (Mails("ada", "has lapsed"), Mails("cyd", "has lapsed")));
        Assert.Contains("ran out", await campus.ChooseAsync("admin", next));
        report = await admin.GetAsync("/api/terms/2101-q2/report?sortBy=name&sortOrder=asc");
        Assert.Equal(["lapsed", "ended_early"], report.Expect(200).Items().Select(row => $"{row["outcome"]}"));
    }

    private static async Task AddClusterAsync(Campus campus)
    {
        var (site, domain) = (campus.Site, campus.Domain);
        site.Setup.Settings["ROLE_SPONSOR_GROUPS"] = domain.AddGroup(
            "sponsors", domain.AddUser(campus.Username("sponsor"), SponsorsAddress, "Sponsor"));
        await site.RestartAsync();
        string[] groups = [$"CN={domain.Unique("cluster")}-{{{{ term.key }}}},{domain.Groups}"], approvers = ["role:sponsor"];
        var cluster = new { key = "research-cluster", name = "Cluster", workflow = "sponsored", groups, approvers };
        (await (await campus.As("admin")).PostAsync("/api/resources", cluster)).Expect(201);
    }
}

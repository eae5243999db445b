using Microsoft.Playwright;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Tests.People.Persons;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.People.Leaving;

public sealed class PeoplePageTests
{
    [Fact]
    public async Task An_admin_sees_to_a_leaver_a_mass_leaving_and_a_merge_in_the_browser()
    {
        await using var campus = await Campus.StartAsync();
        var (directory, admin) = (campus.Directory, await campus.As("admin"));
        await directory.AddUserAsync("jsmith", "jsmith@example.edu", "Jo Smith");
        await campus.AddResourceAsync("vault", BuiltInNames.Group("vault"), "user:jsmith");
        await campus.HoldAsync("jsmith", "prod-read");
        await campus.AskForAsync("student", "vault");
        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url);
        await TestBrowser.ShareSessionAsync(browser, admin);
        var page = await browser.NewPageAsync();
        Task Click(string text) => page.Locator("main :is(a, button, summary):visible", new() { HasText = text }).First.ClickAsync();
        Task Told(string text) => Assertions.Expect(page.Locator("body")).ToContainTextAsync(text);
        async Task See(string text)
        {
            await page.SaysAsync(text);
            await page.AssertUsableAsync();
        }

        await page.GotoAsync("/admin/people?search=s");
        await See("jsmith@example.edu");
        await Click("Jo Smith");
        await Click("Mark as left…");
        await page.Field("Why they leave").FillAsync("Moved abroad");
        await page.Field("Last day").FillAsync("2001-01-01");
        await page.Button("Mark as left").ClickAsync();
        await See("This date has passed");
        await page.Field("Last day").FillAsync("");
        await page.Button("Mark as left").ClickAsync();
        await page.SaysAsync("Ended by leaving");

        var cohort = Enumerable.Range(1, 8).Select(number => $"cohort{number}").ToList();
        foreach (var name in cohort)
        {
            await directory.AddUserAsync(name, name: $"Cohort Member {name[^1]}");
            (await campus.GiveGroupAsync(name, "prod-read", "PT8H", "Course")).Expect(200);
            await campus.SettleAsync();
            await directory.DisableAsync(name);
        }

        await campus.PassAsync();
        await campus.PassAsync();
        Assert.Equal(cohort, await directory.MembersAsync("prod-read"));
        Assert.Single(campus.Site.Mail("admin@example.edu", "Unusually many people"));
        await Click("Choose a successor");
        await page.Field("Successor's username").FillAsync("mistyped");
        await Click("Hand over");
        await See("Nobody who can sign in has the username 'mistyped'");
        await page.Field("Successor's username").FillAsync("approver");
        await Click("Hand over");
        await page.SaysAsync("Nothing to hand over");

        await directory.EnableAsync("cohort1");
        await Click("Look again");
        await Told("Back in the directory: 1. Still gone: 7.");
        (await admin.PostAsync("/api/people/held/confirm", new { count = 8 })).Expect(409);
        await directory.EnableAsync("cohort2");
        await Click("They have left…");
        await Click("Confirm that they have left");
        await Told("Marked as left: 6.");
        await campus.SettleAsync();
        Assert.Equal(["cohort1", "cohort2"], await directory.MembersAsync("prod-read"));

        await directory.DeleteUserAsync("jsmith");
        await directory.AddUserAsync("jo.smith", "jo.smith@example.edu", "Jo Smith");
        await campus.As("jo.smith");
        await page.GotoAsync("/admin/people?search=jsmith");
        await Click("Jo Smith");
        await Click("Merge into another record");
        await See("The record that remains");
        await page.Outcome("jo.smith").CheckAsync();
        await page.Field("How you know").FillAsync("Rehired");
        await Click("Merge the records");
        await page.Locator("#return-reason").FillAsync("Rehired");
        await Click("Give the access back");
        await Told("They have 1 grant back.");
        await campus.SettleAsync();
        Assert.Contains("jo.smith", await directory.MembersAsync("prod-read"));
    }
}

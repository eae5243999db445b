using Microsoft.Playwright;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Policies;

public sealed class PolicyPageTests
{
    [Fact]
    public async Task An_admin_writes_a_policy_by_keyboard_reads_it_back_and_tries_it_on_a_person()
    {
        await using var campus = await Campus.StartAsync();
        await campus.GetAsync("student", "prod-read");
        await campus.GetAsync("student2", "prod-read");
        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url);
        await TestBrowser.ShareSessionAsync(browser, await campus.As("admin"));
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/admin/resources/policy/prod-read");
        async Task PickAsync(string label, string text)
        {
            await page.GetByRole(AriaRole.Combobox, new() { Name = label }).FillAsync(text);
            await Assertions.Expect(page.GetByRole(AriaRole.Option).First).ToContainTextAsync(text);
            await page.Keyboard.PressAsync("ArrowDown");
            await page.Keyboard.PressAsync("Enter");
        }

        await PickAsync("Only these people", "Sam Student");
        await page.GetByText("Add a stage").First.ClickAsync();
        await page.FillAsync("#stage-0-name", "faculty");
        await PickAsync("Who approves", "faculty");
        await page.FillAsync("#stage-0-longer", "8 hours");
        await page.Button("Save the policy").ClickAsync();
        await page.SaysAsync("Sasha Student (student2) loses");
        await TestBrowser.AssertAccessibleAsync(page);
        await page.Button("Save, and end this grant").ClickAsync();

        await page.SaysAsync("Access for more than 8 hours, or without an end, needs one approval by people with the faculty role");
        await page.FillAsync("[name=person]", "student");
        await page.FillAsync("[name=duration]", "12 hours");
        await page.Button("Check").ClickAsync();
        await page.SaysAsync("Frankie Faculty");
        await page.AssertUsableAsync();
        Assert.Equal("", await campus.HeldByAsync("student2"));
    }
}

using Microsoft.Playwright;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Studio.Designer;

/// <summary>The example in docs/tutorial.md, step by step. The owner has nothing but mouse and keyboard.</summary>
public sealed class WorkedExampleTests
{
    private IPage _page = null!;

    private ILocator Verdict => _page.Locator("#designer-verdict");

    [Fact]
    public async Task An_owner_adds_faculty_for_long_access_and_cannot_let_their_silence_grant_it()
    {
        await using var campus = await Campus.StartAsync();
        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url);
        _page = await browser.NewPageAsync();
        var errors = new List<string>();
        _page.PageError += (_, error) => errors.Add(error);
        await _page.GotoAsync("/login?redirect=/admin/workflows");
        await TypeAsync(_page.GetByLabel("Username"), "owner");
        await _page.Locator("[type=password]").PressSequentiallyAsync(TestSite.Password);
        await _page.Keyboard.PressAsync("Enter");
        await _page.GetByRole(AriaRole.Link, new() { Name = "Design Temporary access" }).ClickAsync();
        await Expect(Verdict).ToContainTextAsync("No findings");

        await AddFacultyAsync();
        await TestBrowser.AssertAccessibleAsync(_page);
        await SimulateAsync();
        await PublishAsync("Faculty for long access");
        await Expect(_page.Locator("#designer-notice")).ToContainTextAsync("Version 2 is published");
        await AssertRequestsFollowAsync(campus);

        await ChooseAsync("Selected", "Deadline of Faculty review → Send expiry notice");
        await ChooseAsync("Leads to", "Grant access");
        await Expect(_page.Locator("#designer-findings")).ToContainTextAsync("grant-after-timeout");
        await Expect(_page.Locator(".has-finding[data-element-id=grant]")).ToBeVisibleAsync();
        await PublishAsync("Silence is consent");
        await Expect(_page.Locator("#designer-notice")).ToContainTextAsync("Not published");
        await Expect(_page.Locator(".designer-example")).ToContainTextAsync("Faculty review → Deadline of Faculty review → Grant access");
        var lit = _page.Locator(".on-example.djs-connection > .djs-visual > path");
        await Expect(lit).ToHaveCountAsync(5);
        await Expect(lit.Last).ToHaveCSSAsync("stroke-width", "3.5px");
        await Expect(_page.Locator(".on-example[data-element-id=review]")).ToBeVisibleAsync();
        await Expect(_page.Locator(".on-example[data-element-id=grant-to-granted-mail]")).ToHaveCountAsync(0);
        await TestBrowser.AssertAccessibleAsync(_page);
        Assert.Equal("2", (await (await campus.As("admin")).GetAsync("/api/workflows/temporary/draft"))["latest"]);

        await _page.Keyboard.PressAsync("Control+z");
        await Expect(Verdict).ToContainTextAsync("No findings");
        await Expect(_page.Locator(".on-example")).ToHaveCountAsync(0);
        Assert.Empty(errors);
    }

    private static async Task AssertRequestsFollowAsync(Campus campus)
    {
        async Task<string> ApprovedByApproverAsync(string person, string duration)
        {
            var answers = new { resource = "prod-read", purpose = "Debugging", justification = "An outage", duration };
            var id = await campus.AskAsAsync(person, "temporary", answers);
            await campus.SettleAsync();
            (await campus.DecideAsync("approver", id)).Expect(200);
            return id;
        }

        await campus.WaitForStatusAsync(await ApprovedByApproverAsync("student", "PT8H"), "approved");
        var longer = await ApprovedByApproverAsync("student2", "PT12H");
        await campus.Site.WaitForMailAsync("faculty@example.edu", "Sasha Student");
        Assert.Equal("pending", await campus.StatusAsync(longer));
        (await campus.DecideAsync("faculty", longer)).Expect(200);
        await campus.WaitForStatusAsync(longer, "approved");
    }

    private static async Task TypeAsync(ILocator field, string text)
    {
        await field.PressAsync("ControlOrMeta+a");
        await field.PressSequentiallyAsync(text);
    }

    /// <summary>Opens the list and walks to the entry with the arrow keys.</summary>
    private async Task ChooseAsync(string label, string entry)
    {
        var list = Field(label);
        await Expect(list).ToContainTextAsync(entry);
        var entries = await list.Locator("option").AllTextContentsAsync();
        var place = entries.ToList().FindIndex(each => each.StartsWith(entry, StringComparison.Ordinal));
        await list.PressAsync("Space");
        foreach (var key in Enumerable.Repeat("ArrowDown", place).Prepend("Home").Append("Enter"))
        {
            await _page.Keyboard.PressAsync(key);
        }
    }

    private async Task AddFacultyAsync()
    {
        await _page.Locator("[data-element-id=decision]").ClickAsync();
        await PressAsync("Choice");
        await TypeAsync(Field("Name"), "Long access?");
        await PressAsync("Approval");
        await TypeAsync(Field("Name"), "Faculty review");
        await ChooseAsync("Approvers", "Role: faculty");

        await ChooseAsync("Selected", "Long access? → Faculty review");
        await ChooseAsync("Only when", "Duration");
        await TypeAsync(Field("Hours"), "8");
        await Expect(_page.Locator("#designer-findings")).ToContainTextAsync("unhandled-outcome");

        await ChooseAsync("Selected", "Long access?");
        await Expect(Button("To Faculty review (Duration is over 8 hours)")).ToBeVisibleAsync();
        await ChooseAsync("Add a way to", "Grant access");
        await PressAsync("Connect");
        await Expect(Field("Default")).ToBeCheckedAsync();
        await Expect(Verdict).ToContainTextAsync("No findings");
    }

    private async Task SimulateAsync()
    {
        await PressAsync("Try it");
        await _page.GetByLabel("Production, read only").ClickAsync();
        await TypeAsync(_page.GetByLabel("Purpose"), "Debugging");
        await TypeAsync(_page.GetByLabel("Justification"), "An outage");
        await TypeAsync(_page.GetByLabel("Duration"), "12 hours");
        await PressAsync("Start the simulation");
        foreach (var step in new[] { "Approver review", "Faculty review" })
        {
            await _page.GetByRole(AriaRole.Group, new() { Name = step })
                .GetByRole(AriaRole.Button, new() { Name = "Approve" }).ClickAsync();
        }

        await Expect(_page.Locator(".mark-taken[data-element-id=grant]")).ToBeVisibleAsync();
        await _page.GetByRole(AriaRole.Link, new() { Name = "Back to the designer" }).ClickAsync();
        await Expect(Verdict).ToContainTextAsync("No findings");
    }

    private async Task PublishAsync(string note)
    {
        await PressAsync("Publish");
        await Expect(Field("What has changed, and why")).ToBeFocusedAsync();
        await _page.Keyboard.TypeAsync(note);
        await _page.Keyboard.PressAsync("Enter");
    }

    private ILocator Field(string label) => _page.GetByLabel(label, new() { Exact = true });

    private ILocator Button(string name) => _page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    private Task PressAsync(string button) => Button(button).ClickAsync();
}

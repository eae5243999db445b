using Uar.Tests.Access.Terms;
using Uar.Tests.Processes.Approvals;
using Uar.Tests.Support;

namespace Uar.Tests.Studio.Staff;

public sealed class ApprovalPagesTests
{
    [Fact]
    public async Task The_pages_for_deputies_bulk_answers_renewals_terms_and_reconciliation_are_accessible_and_fit_a_phone()
    {
        await using var campus = await Campus.StartAsync();
        await campus.GoToAsync("2101-03-10");
        await campus.SponsorAsync("student");
        await campus.NameDeputyAsync("sponsor", "admin");
        await campus.Directory.AddMemberAsync("campus-lab", "student2");
        (await (await campus.As("admin")).PostAsync("/api/reconciliation")).Expect(202);
        await campus.Site.AdvanceAsync("PT1M");
        await campus.SettleAsync();

        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url);
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/login");
        await page.Locator("button[value='admin']").ClickAsync();
        await page.ArrivesAsync(url => !url.EndsWith("/login", StringComparison.Ordinal));
        foreach (var (path, text) in new[] { ("/admin/deputies", "End now"), ("/renewals", "Sam Student"), ("/admin/terms", "2101") })
        {
            await page.GotoAsync(path);
            await page.SaysAsync(text);
            await page.AssertUsableAsync();
        }

        await page.GotoAsync("/admin/reconciliation");
        await page.GetByText("Adopt…").ClickAsync();
        await page.AssertUsableAsync();

        await page.GotoAsync("/admin");
        await page.Button("Select all").ClickAsync();
        await page.AssertUsableAsync();
        await page.Button("Approve selected…").ClickAsync();
        await page.SaysAsync("acting for sponsor");
        await page.AssertUsableAsync();
        await page.Button("Approve 1 request").ClickAsync();
        await page.SaysAsync("You approved 1 request");
    }
}

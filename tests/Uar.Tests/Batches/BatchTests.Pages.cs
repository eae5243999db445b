using System.Text;
using Microsoft.Playwright;
using Uar.Tests.Studio;
using Uar.Tests.Support;

namespace Uar.Tests.Batches;

public sealed partial class BatchTests
{
    [Fact]
    public async Task An_admin_uploads_a_list_mends_it_watches_the_batch_run_and_undoes_it()
    {
        await using var context = await TestBrowser.NewContextAsync(Site.Url);
        var cookies = (await Campus.As("admin")).Cookies.GetAllCookies();
        await context.AddCookiesAsync(cookies.Select(cookie => new Cookie { Name = cookie.Name, Value = cookie.Value, Url = Site.Url }));
        var page = await context.NewPageAsync();
        await page.GotoAsync("/admin/batch-accounts/new?enter=rows");
        await page.Field("Name").First.FillAsync("Ty Ped");
        await page.Button("Add 5 rows").ClickAsync();
        await page.SaysAsync("Row 10");
        await Assertions.Expect(page.Field("Name").First).ToHaveValueAsync("Ty Ped");
        await page.AssertUsableAsync();

        const string Rows = "First name;Last name;E-Mail;Room\r\nZoë;Müller;zoe@college.test;1\r\nWei;Chen;wei(at)college.test;2\r\n";
        await page.GetByRole(AriaRole.Link, new() { Name = "Upload or paste" }).ClickAsync();
        await page.Field("CSV file")
            .SetInputFilesAsync(new FilePayload { Name = "guests.csv", MimeType = "text/csv", Buffer = Encoding.UTF8.GetBytes(Rows) });
        await page.Field("Purpose").FillAsync("Robotics <b>day</b>");
        await page.Field("Last day").FillAsync(Campus.NextMonth());
        await page.Button("Preview").ClickAsync();
        await page.SaysAsync("1 of 2 rows ready");
        await page.SaysAsync("These columns are not used: Room.");
        await page.AssertUsableAsync();

        var text = page.Field("Rows from the file");
        await text.FillAsync((await text.InputValueAsync()).Replace("(at)", "@", StringComparison.Ordinal));
        await page.Button("Start with 1 row").ClickAsync();
        await page.SaysAsync("nothing was started");
        var (reached, released) = HoldUp("wei");
        await page.Button("Start with 2 rows").ClickAsync();
        await reached;
        await page.SaysAsync("1 waiting, 1 made");
        await page.AssertUsableAsync();
        released.SetResult();
        await page.SaysAsync("Invited, no password yet");
        Assert.Equal("Zoë Müller", (await fixture.FindAsync("zoe"))!.Name);

        await page.GetByText("Undo the batch…").ClickAsync();
        await page.SaysAsync("2 in all");
        await page.Button("End the access and delete the accounts").ClickAsync();
        await page.SaysAsync("2 rows: 2 undone");
        Assert.Null(await fixture.FindAsync("zoe"));

        await page.GotoAsync("/admin/batch-accounts?search=wei@college.test");
        await Assertions.Expect(page.Locator("tbody tr a")).ToHaveTextAsync(["Robotics <b>day</b>"]);
        await page.AssertUsableAsync();
    }
}

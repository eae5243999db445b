using System.Text;
using Microsoft.Playwright;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.Bulk.Batches;

public sealed partial class BatchTests
{
    [Fact]
    public async Task An_admin_uploads_a_list_settles_its_columns_and_dates_mends_it_watches_the_batch_run_and_undoes_it()
    {
        await using var context = await TestBrowser.NewContextAsync(Site.Url);
        await TestBrowser.ShareSessionAsync(context, await Campus.As("admin"));
        var page = await context.NewPageAsync();
        await page.GotoAsync("/admin/batch-accounts/new?enter=rows");
        await page.Field("Name").First.FillAsync("Ty Ped");
        await page.Button("Add 5 rows").ClickAsync();
        await page.SaysAsync("Row 10");
        await Assertions.Expect(page.Field("Name").First).ToHaveValueAsync("Ty Ped");
        await page.AssertUsableAsync();

        // Within a year, which the resource allows, and a day whose number differs from its month's.
        var soon = Site.Clock.GetUtcNow().AddMonths(2);
        var end = new DateOnly(soon.Year, soon.Month, soon.Month == 1 ? 2 : 1);
        var swapped = new DateOnly(end.Year, end.Day, end.Month);
        var rows = $"First name;Last name;E-Mail;Leaves;Room\r\nZoë;Müller;zoe@college.test;{end:dd/MM/yyyy};1\r\n"
            + $"Wei;Chen;wei(at)college.test;{end:dd/MM/yyyy};2\r\nZoë;Müller;ZOE@college.test;;3\r\n";
        Task UploadAsync(string name, string text) => page.Locator("[name=file]")
            .SetInputFilesAsync(new FilePayload { Name = name, MimeType = "text/csv", Buffer = Encoding.UTF8.GetBytes(text) });
        await page.GetByRole(AriaRole.Link, new() { Name = "Upload or paste" }).ClickAsync();
        await UploadAsync("guests.csv", rows);
        await page.Field("Purpose").FillAsync("Robotics <b>day</b>");
        await page.Field("Last day").FillAsync(Campus.NextMonth());
        await page.Button("Preview").ClickAsync();
        await page.SaysAsync("These columns are not used: Leaves, Room.");

        await page.Field("Leaves").SelectOptionAsync(new SelectOptionValue { Label = "Last day" });
        await page.Button("Start with 1 row").ClickAsync();
        await page.SaysAsync("Nothing was done");
        await page.SaysAsync($"can be {end:d MMM yyyy} or {swapped:d MMM yyyy}");
        await Assertions.Expect(page.Locator("[name=dayOrder]:checked, [name=previewed]")).ToHaveCountAsync(0);
        await page.AssertUsableAsync();
        await page.GetByLabel("Day first").CheckAsync();
        await page.Button("Update the preview").ClickAsync();
        await page.SaysAsync("2 rows rejected, with 1 duplicate");
        await Assertions.Expect(page.Locator("#rejected td:nth-child(-n+2)"))
            .ToHaveTextAsync(["3", "'wei(at)college.test' is not one e-mail address.", "4", "Duplicate: row 2 has the same address."]);
        await page.AssertUsableAsync();

        // The mended rows come back with what was settled, so neither question is asked again.
        var download = await page.RunAndWaitForDownloadAsync(() => page.Button("Download the rejected rows").ClickAsync());
        var rejected = await File.ReadAllTextAsync(await download.PathAsync(), TestContext.Current.CancellationToken);
        await UploadAsync("mended.csv", rejected.Replace("(at)", "@", StringComparison.Ordinal));
        await page.Button("Start with 1 row").ClickAsync();
        await page.SaysAsync("nothing was started");
        await page.SaysAsync($"wei · wei@college.test Until the end of {end:d MMM yyyy}");
        var (reached, released) = HoldUp("zoe");
        await page.Button("Start with 2 rows").ClickAsync();
        await reached;
        await page.SaysAsync("2 rows: 1 waiting, 1 ");
        await page.AssertUsableAsync();
        released.SetResult();
        await page.SaysAsync("2 rows: 2 done");
        await page.SaysAsync("Invited, no password yet");
        Assert.Equal("Zoë Müller", (await Campus.Directory.AccountAsync("zoe")).Name);

        await page.GetByText("Undo the batch…").ClickAsync();
        await page.SaysAsync("This undoes 2 rows");
        await page.Button("Undo the whole batch").ClickAsync();
        await page.SaysAsync("2 rows: 2 undone");
        Assert.Null(await Campus.Directory.FindAsync("zoe"));

        await page.GotoAsync("/admin/batch-accounts?search=wei@college.test");
        await Assertions.Expect(page.Locator("tbody tr a")).ToHaveTextAsync(["Robotics <b>day</b>"]);
        await page.AssertUsableAsync();
    }
}

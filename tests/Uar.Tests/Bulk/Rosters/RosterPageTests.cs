using System.Text;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Rosters;
using Uar.Core.People.Persons;
using Uar.Tests.Bulk.Batches;
using Uar.Tests.Provisioning.Vpn;
using Uar.Tests.Server.Pages;

namespace Uar.Tests.Bulk.Rosters;

/// <summary>The upload pages without JavaScript. The batch page also has a test in a browser.</summary>
[Collection<VpnSite>]
public sealed class RosterPageTests(VpnSite vpn)
{
    private const string VpnLists = "/admin/vpn/imports/new";
    private const string TermLists = "/admin/terms/imports/new";

    [Fact]
    public async Task Pasted_terms_are_added_only_as_they_were_previewed()
    {
        Task<List<string>> TermsAsync() => vpn.Campus.Site.DbAsync(async db =>
            (await db.Terms.OrderBy(term => term.FirstDay).ToListAsync())
                .ConvertAll(term => $"{term.Name} {term.FirstDay:O} {term.LastDay:O}"));
        const string Rows =
            "Term\tOpens\tLast day\nWinter\t02/01/2150\t03/04/2150\nClash\t2150-03-01\t2150-03-09\nwinter\t2151-01-01\t2151-02-01";

        var page = await PressAsync(await Visit.OpenAsync(vpn.Admin, TermLists), "Preview", ("pasted", Rows));
        Assert.Contains("The column \"start\" is missing", page.Text);
        page = (await PressAsync(page, "Add", ("column1", "start"))).Expect(409);
        Assert.Contains("Which comes first, the day or the month?", page.Text);
        Assert.Equal(("", Rows), (page.ValueOf("dayOrder"), page.ValueOf("pasted")));

        page = await PressAsync(page, "Preview", ("dayOrder", "MonthFirst"));
        Assert.Equal(["2", "Winter", "1 Feb 2150", "4 Mar 2150"], Cells(page, "#ready td"));
        Assert.Equal(
            ["These dates overlap Winter, which runs from 1 Feb 2150 to 4 Mar 2150.", "Duplicate: row 2 has the same name."],
            Cells(page, ".roster-problem"));
        page = (await PressAsync(page, "Add", ("dayOrder", "DayFirst"))).Expect(409);
        page = (await PressAsync(page, "Add", ("__RequestVerificationToken", "stale"))).Expect(400);
        Assert.Empty(await TermsAsync());

        Assert.Contains("1 term added", (await PressAsync(page, "Add")).Text);
        Assert.Contains("counted once", (await PressAsync(page, "Add")).Text);
        Assert.Equal(["Winter 2150-01-02 2150-04-03"], await TermsAsync());
    }

    [Fact]
    public async Task A_new_file_inherits_no_answer_and_one_that_is_refused_leaves_the_old_one()
    {
        var file = "Name,Start,End\nSummer,06/07/2160,08/09/2160\n"u8.ToArray();
        var page = await UploadAsync(await Visit.OpenAsync(vpn.Admin, TermLists), file);
        page = await PressAsync(page, "Preview", ("dayOrder", "DayFirst"));

        foreach (var (bytes, cause) in new[] { ("%PDF-1.7"u8.ToArray(), "PDF"), ([], "empty"), (new byte[RosterFile.MostBytes + 1], "10 MB") })
        {
            page = (await UploadAsync(page, bytes)).Expect(400);
            Assert.Contains(cause, page.MessageAt("file"));
        }

        Assert.Contains("damaged", (await PressAsync(page, "Preview", ("carried", "AAAA"))).Expect(400).MessageAt("file"));
        Assert.Contains("6 Jul 2160", Cells(await PressAsync(page, "Preview"), "#ready td"));
        Assert.Contains("Which comes first", (await UploadAsync(page, file)).Text);
    }

    [Fact]
    public async Task Twenty_thousand_rows_make_a_small_page_and_all_rejected_ones_can_be_mended()
    {
        var rows = Enumerable.Range(1, 20_000)
            .Select(number => $"bulk{number},Person {number},p{number}{(number % 50 == 0 ? "#" : "@")}example.org");
        var text = $"Login,Name,Mail\n{string.Join('\n', rows)}";
        async Task<int> StoredAsync() => (await vpn.Admin.GetAsync(VpnCalls.Imports)).Expect(200).Json["data"]!.AsArray()
            .Sum(import => (int)import!["totalRecords"]!);
        var earlier = await StoredAsync();

        var page = await PressAsync(await Visit.OpenAsync(vpn.Admin, VpnLists), "Preview", ("pasted", text), ("portal", "External"));
        Assert.Contains("19,600 of 20,000 rows ready", page.Text);
        Assert.InRange(page.Reply.Text.Length, 0, text.Length / 2);

        var rejected = (await PressAsync(page, "Rejected")).Reply.Expect(200).Text;
        var mended = await UploadAsync(page, Encoding.UTF8.GetBytes(rejected.Replace('#', '@')));
        Assert.Contains("400 of 400 rows ready", mended.Text);
        Assert.DoesNotContain("Original row", mended.Text);
        (await PressAsync(mended, "Store", ("portal", "Management"))).Expect(409);
        Assert.Equal(earlier, await StoredAsync());

        Assert.Contains("400 rows for the External portal", (await PressAsync(mended, "Store")).Text);
        Assert.Equal(earlier + 400, await StoredAsync());
    }

    [Fact]
    public async Task The_records_of_a_list_are_made_by_the_batch_runner_and_deleted_by_its_undo()
    {
        const int Rows = 9;
        var id = await vpn.Admin.StoreAsync(
            "External", [.. Enumerable.Range(1, Rows).Select(each => ($"long{each}", $"long{each}@example.org"))]);

        var page = await Visit.OpenAsync(vpn.Admin, $"/admin/vpn/imports/{id}");
        (await PressAsync(page, "Process")).Expect(200);

        await vpn.Campus.Site.WaitUntilAsync(
            async () => (string?)(await vpn.Admin.GetAsync($"{VpnCalls.Imports}/{id}")).Expect(200).Json["data"]!["status"] == "completed",
            "the import is completed");
        Assert.Contains($"{Rows} records made, and 0 rows ready", (await Visit.OpenAsync(vpn.Admin, page.Url)).Text);

        (await vpn.Admin.SetStatusAsync((await vpn.Campus.Records.VpnRecordAsync("long1")).Id, "active")).Expect(200);
        await vpn.Campus.UndoAsync(id);
        Assert.Equal(["kept", .. Enumerable.Repeat("undone", Rows - 1)], await vpn.Campus.RowStatesAsync(id));
        Assert.Equal("long1", Assert.Single(await vpn.Campus.Records.VpnRecordsAsync(), record => record.ImportId == id).Username);
    }

    private static IEnumerable<string> Cells(Visit page, string selector) =>
        page.Document.QuerySelectorAll(selector).Select(cell => cell.TextContent);

    private static Visit At(Visit page, string handler) => page with { Url = $"{page.Url.Split('?')[0]}?handler={handler}" };

    private static Task<Visit> PressAsync(Visit page, string handler, params (string, string)[] typed) =>
        At(page, handler).SubmitAsync(typed);

    private static Task<Visit> UploadAsync(Visit page, byte[] file) => At(page, "Preview").UploadAsync(RosterFile.Field, "list.csv", file);
}

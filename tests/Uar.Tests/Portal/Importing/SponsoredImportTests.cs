using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Requests;
using Uar.Portal.Importing;
using Uar.Portal.Importing.Sponsored;
using Uar.Tests.Access.Terms;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;
using static Uar.Tests.Portal.Importing.SponsoredFiles;

namespace Uar.Tests.Portal.Importing;

public sealed class SponsoredImportTests
{
    private const string Sponsor = "sponsor@example.edu";

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    [InlineData(DatabaseKind.Postgres)]
    public async Task Years_of_requests_arrive_once_and_quietly_and_go_on_in_Uar(DatabaseKind database)
    {
        await using var campus = await StartAsync(database, "2101-03-01", "ada", "bob", "cyd", "dan", "eve");
        var (site, admin) = (campus.Site, await campus.As("admin"));
        ExportFile[] files =
        [
            FileOf(
                "requests.json",
                Request(1, "ada", "winter 2101", "2100-12-01"),
                Request(2, "ada", "autumn 2100", "2100-09-25"),
                Request(3, "bob", "spring 2019", "2019-04-02").Replace("\"user\":\"sponsor\"", "\"user\":\"admin\""),
                Request(4, "cyd", "winter 2101", "2101-02-27", "pending"),
                Request(5, "dan", "winter 2101", "2101-01-20", "pending"),
                Request(6, "eve", "winter 2101", "2101-01-21", "rejected"),
                Request(7, "gone", "winter 2101", "2101-01-22"),
                Request(8, "gone", "autumn 2100", "2100-10-01"),
                Request(9, "eve", "summer 2050", "2050-07-01"),
                Request(10, "eve", "winter 2101", "2101-01-23", "on-hold"),
                Request(11, "cyd", "winter 2101", "2101-02-28", "pending"),
                Request(12, "dan", "winter 2101", "2101-01-04").Replace("request-approved", "request-revoked"),
                Request(13, "eve", "winter 2101", "2101-02-23", "pending"),
                "{\"faculty\":",
                Error),
            Quarters(winterNotice: true),
        ];
        var (untouched, mails) = (await Stored.ImportFootprintAsync(site), site.Mail().Count);

        var dry = await ImportAsync(site, files, new(DryRun: true));
        using var stop = new CancellationTokenSource();
        var interrupt = new ImportOptions(Progress: table => (table is { Name: "requests", Imported: > 0 } ? stop : null)?.Cancel());
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => ImportAsync(site, files, interrupt, stop.Token));
        Assert.Equal(untouched, await Stored.ImportFootprintAsync(site));

        var report = await ImportAsync(site, files);
        Assert.Equal("quarters 4+0 of 4, requests 9+0 of 13, errors 0+0 of 1, other 0+0 of 1", Counts(report));
        Assert.Equal(Counts(report), Counts(dry));
        var imported = await Stored.ImportFootprintAsync(site);
        Assert.Equal("quarters 0+4 of 4, requests 0+9 of 13, errors 0+0 of 1, other 0+0 of 1", Counts(await ImportAsync(site, files)));
        Assert.Equal(imported, await Stored.ImportFootprintAsync(site));

        // The reminder about eve was due yesterday.
        await site.AdvanceAsync("PT2H");
        await campus.SettleAsync();
        Assert.Equal("pending_sponsor", await campus.StatusAsync(IdOf(13)));
        Assert.Contains(report.Notes, note => note.Text.Contains("not in the resource's groups") && note.Examples is ["ada"]);
        Assert.Equal(mails, site.Mail().Count);
        Assert.Empty(await GroupsAsync(site, "ada"));
        Assert.Equal(
            ["pending_sponsor", "expired", "rejected", "cancelled"],
            await Task.WhenAll(new[] { 4, 5, 6, 11 }.Select(number => campus.StatusAsync(IdOf(number)))));
        var bobs = Assert.Single(await campus.Records.GrantsOfAsync("bob"));
        Assert.Equal("ended", await campus.Records.StateOfAsync(bobs));
        Assert.Equal((Sponsoring.Time("2019-04-02T10:00"), Sponsoring.Time("2019-06-13")), (bobs.From, bobs.Until));
        Assert.Equal(["ada renewed", "gone lapsed"], await OutcomesAsync(admin, "autumn-2100"));
        Assert.Equal(["ada undecided"], await OutcomesAsync(admin, "winter-2101"));
        var then = Assert.Single((await admin.GetAsync("/api/reports/access?at=2019-05-01")).Expect(200).Items());
        var decision = then["decisions"]![0]!;
        Assert.Equal(("bob", "admin", "sponsor"), ($"{then["person"]}", $"{decision["decider"]}", $"{decision["onBehalfOf"]}"));
        Assert.Empty(then["discrepancies"]!.AsArray());
        foreach (var number in new[] { 1, 3, 4, 6 })
        {
            var page = (await Visit.OpenAsync(admin, $"/admin/requests/{IdOf(number)}")).Text;
            Assert.All(["Order books", "/ifs/books", "the sponsor was asked"], text => Assert.Contains(text, page));
        }

        var answer = new { outcome = "approved", requesterId = "cyd" };
        (await campus.AnswerAsync("sponsor", await campus.OpenTaskAsync(IdOf(4)), answer)).Expect(200);
        Assert.Null(await campus.ChooseAsync("sponsor", (await campus.RenewalsAsync("sponsor"))["ada"]));
        await campus.GoToAsync("2101-03-28");
        Assert.Equal(["cluster-spring-2101"], await GroupsAsync(site, "ada"));
        Assert.Equal(["ada renewed", "cyd undecided"], await OutcomesAsync(admin, "winter-2101"));
        Assert.Empty((await GroupsAsync(site, "bob")).Concat(await GroupsAsync(site, "cyd")).Concat(await GroupsAsync(site, "dan")));
        Assert.Empty(site.Mail("bob@example.edu").Concat(site.Mail("dan@example.edu")).Concat(site.Mail(Sponsor, "ADA:")));
    }

    [Theory]
    [InlineData("2101-03-01", false, false, 1, 1)]
    [InlineData("2101-04-01", true, false, 0, 1)]
    [InlineData("2101-04-01", true, true, 0, 0)]
    [InlineData("2101-04-12", true, false, 0, 0)]
    public async Task The_sponsor_gets_only_the_renewal_mails_that_are_still_to_come(
        string today, bool notice, bool reminder, int notices, int reminders)
    {
        await using var campus = await StartAsync(DatabaseKind.Sqlite, today, "ada");
        var earlier = campus.Site.Mail(Sponsor).Count;

        // In runs of their own, and the requests first.
        ExportFile[] requests = [FileOf("requests.json", Request(1, "ada", "winter 2101", "2101-01-10"))];
        Assert.Equal(0, (await ImportAsync(campus.Site, requests))["requests"].Imported);
        await ImportAsync(campus.Site, [Quarters(notice, reminder)]);
        await ImportAsync(campus.Site, requests);
        await campus.Site.AdvanceAsync("PT1H");
        await campus.SettleAsync();
        await campus.GoToAsync("2101-04-13");

        var mails = campus.Site.Mail(Sponsor).Skip(earlier).ToLookup(mail => mail.Subject.StartsWith("Reminder", StringComparison.Ordinal));
        Assert.Equal((notices, reminders), (mails[false].Count(), mails[true].Count()));
        Assert.Equal(["ended"], await campus.Records.GrantStatesOfAsync("ada"));
        Assert.Null(await campus.ChooseAsync("sponsor", (await campus.RenewalsAsync("sponsor"))["ada"]));
        Assert.Equal(["cluster-spring-2101"], await GroupsAsync(campus.Site, "ada"));
    }

    [Fact]
    public async Task Whoever_was_taken_out_of_the_group_stays_out_and_the_others_leave_it_with_the_term()
    {
        await using var campus = await StartAsync(DatabaseKind.Sqlite, "2101-02-10", "ada", "bob");
        var site = campus.Site;
        await campus.Directory.AddGroupAsync("cluster-winter-2101");
        await campus.Directory.AddMemberAsync("cluster-winter-2101", "ada");

        var report = await ImportAsync(
            site, [Quarters(), FileOf("requests.json", Request(1, "ada", "winter 2101", "2101-01-10"), Request(2, "bob", "winter 2101", "2101-01-10"))]);
        (await (await campus.As("admin")).PostAsync("/api/reconciliation")).Expect(202);
        await campus.SettleAsync();

        Assert.Contains(report.Notes, note => note.Text.Contains("stays out") && note.Examples is ["bob"]);
        Assert.Empty(await GroupsAsync(site, "bob"));
        Assert.Equal(["cluster-winter-2101"], await GroupsAsync(site, "ada"));
        await campus.GoToAsync("2101-03-29");
        Assert.Empty(await GroupsAsync(site, "ada"));
    }

    [Fact]
    public async Task Quarters_merge_with_the_terms_that_exist_and_take_no_access_away()
    {
        await using var campus = await StartAsync(DatabaseKind.Sqlite, "2101-02-10", "ada", "bob");
        var (site, admin) = (campus.Site, await campus.As("admin"));
        await campus.SponsorAsync("bob");
        async Task<string> RefusalAsync(params string[] quarters) =>
            (await Assert.ThrowsAsync<RefusalException>(() => ImportAsync(site, [FileOf("quarters.json", quarters)]))).Message;
        await campus.GoToAsync("2101-02-12");

        var (early, late) = (Quarter("early", 2101, "2101-01-01", "2101-02-10"), Quarter("late", 2101, "2101-02-11", "2101-03-01"));
        Assert.Contains("would end the access of bob", await RefusalAsync(early, late));
        Assert.Contains("Spring 2019 would count as today's term", await RefusalAsync(
            Quarter("spring", 2019, "2019-04-01", "2019-06-12"), Quarter("spring", 2101, "2101-03-28", "2101-06-30")));
        (await admin.PostAsync("/api/terms", new { name = "Lent 2101", start = "2101-01-05", end = "2101-03-30" })).Expect(201);
        var report = await ImportAsync(site, [Quarters(), FileOf("requests.json", Request(1, "ada", "Winter-2101", "2101-01-10"))]);

        Assert.Equal(
            ["spring-2019 2019-04-01", "autumn-2100 2100-09-20", "lent-2101 2101-01-05", "spring-2101 2101-03-31"],
            (await site.DbAsync(db => db.Terms.OrderBy(term => term.FirstDay).ToListAsync()))
                .Select(term => $"{term.Key} {term.FirstDay:O}"));
        Assert.Contains(report.Notes, note => note.Examples is ["Winter 2101 (as Lent 2101)"]);
        await campus.GoToAsync("2101-02-13");
        foreach (var person in new[] { "ada", "bob" })
        {
            var grant = Assert.Single(await campus.Records.GrantsOfAsync(person));
            Assert.Equal(("lent-2101", Sponsoring.Time("2101-03-31")), (await campus.Records.TermOfAsync(grant), grant.Until));
        }
    }

    [Fact]
    public async Task The_command_prints_the_counts_and_names_what_is_wrong()
    {
        await using var site = await TestSite.StartAsync();
        await site.StopAsync();
        var (folder, command) = (site.DataFolder, "import sponsored --data . export.json");
        Assert.Contains("There is no file export.json", await UarProcess.RunAsync(2, folder, command));
        await File.WriteAllLinesAsync(
            Path.Combine(folder, "export.json"),
            [Request(1, "student", "spring 2019", "2019-04-02"), Quarter("spring", 2019, "2019-04-01", "2019-06-12"), "{\"faculty\":"],
            System.Text.Encoding.Unicode);

        var output = await UarProcess.RunAsync(0, folder, command);

        Assert.Matches(@"requests +1 +1 +0 +0", output);
        Assert.Contains("export.json line 3", output);
        await site.RestartAsync();
        await site.AdvanceAsync("PT1H");
        Assert.Equal(["student lapsed"], await OutcomesAsync(await site.SignInAsync("admin"), "spring-2019"));
        Assert.Empty(site.Mail());
    }

    private static ExportFile Quarters(bool winterNotice = false, bool winterReminder = false) => FileOf(
        "quarters.json",
        Quarter("spring", 2019, "2019-04-01", "2019-06-12"),
        Quarter("autumn", 2100, "2100-09-20", "2100-12-10", notice: true, reminder: true),
        Quarter("winter", 2101, "2101-01-03", "2101-03-18", winterNotice, winterReminder),
        Quarter("spring", 2101, "2101-03-28", "2101-06-30"));

    private static async Task<Campus> StartAsync(DatabaseKind database, string today, params string[] people)
    {
        var campus = await Campus.StartAsync(database);
        await campus.GoToAsync(today);
        foreach (var person in people)
        {
            await campus.Site.AddOldAccountAsync(person, $"{person}@example.edu", person);
        }

        return campus;
    }

    private static Task<ImportReport> ImportAsync(
        TestSite site, ExportFile[] files, ImportOptions? options = null, CancellationToken ct = default) =>
        InProcess.AsOperatorAsync(site, services => services.GetRequiredService<ImportSponsored>().RunAsync(files, options ?? new(), ct));

    private static string Counts(ImportReport report) =>
        string.Join(", ", report.Tables.Select(table => $"{table.Name} {table.Imported}+{table.AlreadyThere} of {table.In}"));

    private static async Task<IEnumerable<string>> OutcomesAsync(TestClient admin, string term) =>
        (await admin.GetAsync($"/api/terms/{term}/report")).Expect(200)
            .Items().Select(row => $"{row["username"]} {row["outcome"]}").Order();

    private static async Task<IEnumerable<string>> GroupsAsync(TestSite site, string person) =>
        (await new TestDirectory(site).AccountAsync(person)).MemberOf.Select(DistinguishedName.CommonName);
}

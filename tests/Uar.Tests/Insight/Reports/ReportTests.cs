using System.Globalization;
using System.Text.Json.Nodes;
using CsvHelper;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Requests;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Insight.Reports;

public sealed class ReportTests
{
    private const string Comment = "=1+1, \"Zoë\" <b>asked</b>";

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task A_year_later_each_report_reads_as_things_stood(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Database = database, Settings = { ["TIME_ZONE"] = "Asia/Tokyo" } });
        var (site, admin, auditor) = (campus.Site, await campus.As("admin"), await campus.As("auditor"));

        // From 06:00 in Tokyo, when it is still the day before in UTC.
        var day = DateOnly.FromDateTime(site.Clock.GetUtcNow().UtcDateTime).AddDays(2);
        var morning = new DateTimeOffset(day, new TimeOnly(6, 0), TimeSpan.FromHours(9));
        await site.AdvanceAsync($"PT{(int)(morning - site.Clock.GetUtcNow()).TotalSeconds}S");
        static object Groups(string name) => new { groups = new List<string> { BuiltInNames.Group(name) }, makeGroups = true };
        (await admin.PostAsync("/api/resources", new
        {
            key = "vault",
            name = "The vault",
            workflow = "temporary",
            groups = new List<string> { BuiltInNames.Group("vault-old") },
            approvers = new List<string> { "role:approver" },
            longestDuration = "P30D",
            makeGroups = true,
        })).Expect(201);
        var id = await campus.AskAsAsync("student", "temporary",
            new { resource = "vault", purpose = "Debugging", justification = "A", duration = "PT4H" });
        (await campus.AnswerAsync("approver", await campus.OpenTaskAsync(id), new { outcome = "approved", comment = Comment })).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        var direct = await campus.Records.GrantOfRequestAsync(await campus.AdoptAsync("student2", "vault-old", "P10D", "A visitor"));
        await campus.SettleAsync();

        await site.AdvanceAsync("P2D");
        (await admin.PatchAsync("/api/resources/vault", Groups("vault-new"))).Expect(200);
        await campus.SettleAsync();
        await site.AdvanceAsync("P1D");
        await InProcess.MoveEndAsync(site, direct.Id, direct.Until!.Value.AddDays(-2));
        await site.AdvanceAsync("P1D");
        (await admin.PostAsync($"/api/grants/{direct.Id}/revoke", new { reason = "Left early" })).Expect(200);
        await site.AdvanceAsync("P400D");

        async Task<JsonArray> ItemsAsync(string path) =>
            (await auditor.GetAsync($"/api/reports/{path}")).Expect(200).Json["items"]!.AsArray();
        Task<JsonArray> OnAsync(int days, string more = "") => ItemsAsync($"access?resource=vault&at={day.AddDays(days):O}{more}");
        static IEnumerable<string> Each(JsonArray items, string member) => items.Select(item => item![member]!.ToString());
        static IEnumerable<string> GroupsOf(JsonArray items) => items.Single()!["groups"]!.AsArray().Select(dn => dn!.ToString()[3..12]);
        double DaysShort(JsonArray items) =>
            Math.Round((direct.Until!.Value - (DateTimeOffset)items.Single()!["plannedUntil"]!).TotalDays, 3);

        Assert.Empty(await OnAsync(-1));
        var first = await OnAsync(0);
        Assert.Equal(["student", "student2"], Each(first, "person"));
        Assert.Equal(["false", "true"], Each(first, "isDirect"));
        Assert.All(first, grant => Assert.Empty(grant!["discrepancies"]!.AsArray()));
        var decision = first[0]!["decisions"]!.AsArray().Single()!;
        Assert.Equal(("approver", "api", Comment), ($"{decision["decider"]}", $"{decision["channel"]}", $"{decision["comment"]}"));
        Assert.Equal(["student2"], Each(await OnAsync(0, "T11:00"), "person"));
        Assert.Equal(["student"], Each(await OnAsync(0, "&direct=false"), "person"));
        Assert.Equal(["vault-old"], GroupsOf(await OnAsync(1)));
        Assert.Equal(["vault-old", "vault-new"], GroupsOf(await OnAsync(2)));
        Assert.Equal(["vault-new"], GroupsOf(await OnAsync(3)));
        Assert.Equal((0.0, 2.0), (DaysShort(await OnAsync(1)), DaysShort(await OnAsync(4))));
        Assert.Equal("Ended early: Left early", $"{(await OnAsync(4)).Single()!["amendments"]!.AsArray().Single()!["text"]}");
        Assert.Empty(await OnAsync(5));

        // The clock jumped two days over the end of the student's four hours, so the directory followed that late.
        async Task<bool> LingersAsync(int days) => (await auditor.GetAsync($"/admin/reports?resource=vault&at={day.AddDays(days):O}"))
            .Expect(200).Text.Contains("Late removals", StringComparison.Ordinal);
        Assert.Equal((false, true, false), (await LingersAsync(0), await LingersAsync(1), await LingersAsync(3)));

        var between = $"from={day:O}&to={day.AddDays(4):O}&resource=vault";
        var changes = await ItemsAsync($"changes?{between}&sortOrder=asc");
        Assert.Equal(["started", "started", "expired", "regrouped", "moved", "ended-early"], Each(changes, "kind"));
        Assert.Equal("admin", $"{changes[^1]!["by"]}");
        Assert.Equal(["approver"], Each(await ItemsAsync("person/entries?person=Student@example.edu&part=decisions"), "by"));
        Assert.Contains("grant.regrouped", Each(await ItemsAsync("person/entries?person=student2&part=activity"), "what"));
        Assert.Equal(["vault"], Each(await ItemsAsync("person/access?person=student"), "resource"));

        Assert.Equal(6, (await CsvAsync(auditor, $"changes.csv?{between}")).Count);
        Assert.Equal(
            $"'{Comment}", (await CsvAsync(auditor, "person.csv?person=student")).Single(row => row["Part"] == "decisions")["Detail"]);
        Assert.Equal(["no", "yes"], (await CsvAsync(auditor, $"access.csv?at={day:O}&resource=vault")).Select(row => row["Direct grant"]));
        Assert.Equal(
            3, await site.DbAsync(db => db.AuditEvents.CountAsync(each => each.Type == "report.exported" && each.Actor == "auditor")));

        (string Path, int Status, string Shows)[] visits =
        [
            ($"/admin/reports?at={day:O}&resource=vault", 200, "&lt;b&gt;asked"),
            ($"/admin/reports/changes?{between}", 200, "Groups changed from vault-old to vault-new"),
            ("/admin/reports/person?person=student2", 200, "Direct grant"),
            ("/admin/reports/person?person=approver&show=decisions", 200, "The vault"),
            ("/admin/reports/person?person=tudent", 200, "Whom do you mean?"),
            ("/admin/reports/terms", 200, "show=report"),
            ("/admin/reports?at=soon&search=kept", 400, "value=\"kept\""),
            ("/api/reports/access?resource=valut", 400, "no resource"),
            ("/api/reports/access.csv?at=0001-01-01", 400, "Give a date"),
            ("/api/reports/changes?from=2027-03-04&to=2027-03-03", 400, "after the end"),
            ("/api/reports/person.csv?person=nobody", 404, "Nothing is on record"),
        ];
        foreach (var (path, status, shows) in visits)
        {
            Assert.Contains(shows, (await auditor.GetAsync(path)).Expect(status).Text);
            (await (await campus.As("approver")).GetAsync(path)).Expect(403);
        }

        await Planted.ForgedGrantAsync(site, id, direct.Until, decider: "admin");
        Assert.Equal(
            ["the log has another end", "the log has other approvers"],
            (await OnAsync(5)).Single()!["discrepancies"]!.AsArray().Select(each => each!.ToString()));

        // More than two batches, all with one start, so that only the key tells their rows apart.
        await ManyRows.AddUnloggedGrantsAsync(site, 1100, "vault", morning.AddDays(20).ToUniversalTime());
        var many = await CsvAsync(auditor, $"access.csv?at={day.AddDays(20):O}&resource=vault");
        Assert.Equal((1100, 1100), (many.Count, many.DistinctBy(row => row["Username"]).Count()));
        Assert.All(many, row => Assert.Equal("differs: no event records this grant", row["Audit log"]));
        Assert.Equal(2200, (await CsvAsync(auditor, $"changes.csv?from={day.AddDays(20):O}&to={day.AddDays(21):O}&resource=vault")).Count);
    }

    private static async Task<List<Dictionary<string, string>>> CsvAsync(TestClient client, string path)
    {
        var bytes = await client.Http.GetByteArrayAsync($"/api/reports/{path}");
        Assert.Equal([0xEF, 0xBB, 0xBF], bytes[..3]);
        using var csv = new CsvReader(new StreamReader(new MemoryStream(bytes)), CultureInfo.InvariantCulture);
        return [.. csv.GetRecords<object>().Cast<IDictionary<string, object>>()
            .Select(row => row.ToDictionary(cell => cell.Key, cell => $"{cell.Value}"))];
    }
}

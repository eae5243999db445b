using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.People.Persons;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;
using static Uar.Tests.Provisioning.Vpn.VpnCalls;

namespace Uar.Tests.Provisioning.Vpn;

[Collection<VpnSite>]
public sealed class VpnImportTests(VpnSite vpn)
{
    private TestClient Admin => vpn.Admin;

    private TestSite Site => vpn.Campus.Site;

    private SiteRecords Records => vpn.Campus.Records;

    [Theory]
    [Trait("Fault", "operations 16")]
    [InlineData("Username,Full name,User e-mail\r\nada,\"King, Ada\",ada@example.edu\r\n")]
    [InlineData("Mail\tName\tMember\nada@example.edu\tKing, Ada\tada\n")]
    [InlineData("Student ID;First name;Last name;E-Mail\nada;King,;Ada;ada@example.edu")]
    public void Columns_are_found_by_their_headings_in_real_CSV_and_TSV(string file)
    {
        var roster = RosterReader.Read(RosterFile.Pasted(file), VpnRoster.Kind);

        var entry = Assert.Single(VpnRoster.EntriesOf(roster));

        Assert.Equal((2, "ada", "King, Ada", "ada@example.edu"), (entry.Number, entry.Username, entry.Name, entry.Email));
    }

    [Fact]
    [Trait("Fault", "operations 17")]
    [Trait("Fault", "operations 18")]
    public async Task External_rows_need_no_match_and_start_pending_while_bad_rows_say_why()
    {
        await Admin.AddRecordAsync("guest-old");
        var id = await Admin.StoreAsync(
            "External", ("Guest-A", "a@example.org"), ("guest-a", "b@example.org"), ("guest-old", "c@example.org"), ("guest-d", null),
            ("=cmd", "e@example.org"), ("guest-late", "f@example.org"));
        await Admin.AddRecordAsync("guest-late");

        var result = (await Admin.ProcessAsync(id)).Expect(200).Json["data"]!;

        Assert.Equal((1, 1), ((int)result["createdCount"]!, (int)result["errorCount"]!));
        Assert.Collection(
            (await Admin.RowsAsync(id)).Select(row => (string?)row["error"]),
            Assert.Null,
            error => Assert.Equal("Row 1 has the same VPN name.", error),
            error => Assert.Equal("The VPN name 'guest-old' is taken.", error),
            error => Assert.Contains("needs an e-mail address", error),
            error => Assert.StartsWith("A VPN username has", error),
            error => Assert.Equal("The VPN name 'guest-late' is taken.", error));
        Assert.Equal(("pending_faculty", 0), ((await Records.VpnRecordAsync("guest-a")).Status, await Admin.LiveGrantsAsync("guest-a")));
        await Site.WaitForMailAsync("director@example.edu", "a@example.org, External");
    }

    [Fact]
    [Trait("Fault", "operations 27")]
    public async Task Cleaning_up_spares_unfinished_imports_and_records_and_is_audited()
    {
        var done = await Admin.StoreAsync("External", ("stays", "s@example.org"));
        var open = await Admin.StoreAsync("External", ("open", "o@example.org"));
        (await Admin.ProcessAsync(done)).Expect(200);
        await Planted.ExpiredVpnImportsAsync(Site, done, open);
        async Task<int> CleanUpAsync(bool force) =>
            (int)(await Admin.DeleteAsync($"{Imports}/cleanup?force={force}")).Json["data"]!["deletedCount"]!;

        (await Admin.ProcessAsync(open)).Expect(409);
        Assert.DoesNotContain(open, (await Admin.GetAsync(Imports)).Expect(200).Text);
        Assert.Equal((1, 1, 0), (await CleanUpAsync(force: false), await CleanUpAsync(force: true), await CleanUpAsync(force: true)));

        Assert.Equal(done, (await Records.VpnRecordAsync("stays")).ImportId);
        Assert.Equal(
            2, await Site.DbAsync(db => db.AuditEvents.CountAsync(entry => entry.Type == "vpn_import.deleted" && entry.Actor == "admin")));
    }

    [Fact]
    [Trait("Fault", "operations 18")]
    public async Task Matches_come_from_the_real_directory_and_racing_runs_make_each_record_once()
    {
        await using var campus = await Campus.StartRealAsync();
        var (admin, domain) = (await campus.As("admin"), campus.Domain);
        var (ann, bob, cat) = (domain.Unique("ann"), domain.Unique("bob"), domain.Unique("cat"));
        Array.ForEach([ann, bob, cat], name => domain.AddUser(name, $"{name}@example.edu", $"Person {name}"));
        var strangers = Enumerable.Range(0, 50).Select(number => ($"nobody{number}", (string?)null));
        var id = await admin.StoreAsync(
            "Internal",
            [.. strangers, (ann, null), ("bobby", $"{bob}@example.edu"), (cat, "other@example.edu"), (bob, $"{cat}@example.edu")]);
        await admin.WaitForProposalsAsync(id);
        var rows = (await admin.RowsAsync(id))[^5..];
        Task<Reply> Accept(int row) =>
            admin.PatchAsync($"{Imports}/match", new { recordId = (string?)rows[row]["id"], matchStatus = "matched" });
        Task<Reply> Match(string adUsername) => admin.PostAsync($"{Imports}/match", new { recordId = (string?)rows[0]["id"], adUsername });

        Assert.Equal(
            ["unmatched ", $"unmatched {ann}", $"unmatched {bob}", "conflict ", "conflict "],
            rows.Select(row => $"{row["matchStatus"]} {row["adUsername"]}"));
        (await admin.ProcessAsync(id)).Expect(400);
        (await Accept(0)).Expect(400);
        (await Match("no-such-person")).Expect(404);
        domain.Relay.Stop();
        (await Match(cat)).Expect(503);
        domain.Relay.Resume();
        await Eventually.PassesAsync(async () => (await Accept(1)).Expect(200));
        (await Accept(2)).Expect(200);

        var runs = await Task.WhenAll(admin.ProcessAsync(id), admin.ProcessAsync(id));

        Assert.Equal(2, runs.Where(run => run.Status != 400).Sum(run => (int)run.Expect(200).Json["data"]!["createdCount"]!));
        var record = await campus.Records.VpnRecordAsync("bobby");
        Assert.Equal(("pending_faculty", bob, $"Person {bob}"), (record.Status, record.AdUsername, record.Name));
        Assert.All(
            await Task.WhenAll(admin.SetStatusAsync(record.Id, "active"), admin.SetStatusAsync(record.Id, "active")), reply =>
                reply.Expect(200));
        Assert.Equal(1, await admin.LiveGrantsAsync(bob));
        Assert.Equal("completed", (string?)(await admin.GetAsync($"{Imports}?userType=Internal")).Expect(200).Json["data"]![0]!["status"]);
        Assert.Contains("bobby", (await admin.GetAsync("/admin/vpn?state=active&sortBy=expiresAt&search=BOB")).Expect(200).Text);
    }
}

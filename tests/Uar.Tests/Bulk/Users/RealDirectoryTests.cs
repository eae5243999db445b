using Uar.Connectors.ActiveDirectory;
using Uar.Connectors.Ldap;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Tests.Support;
using static Uar.Tests.Bulk.Users.DirectorySteps;

namespace Uar.Tests.Bulk.Users;

/// <summary>On Samba and PostgreSQL.</summary>
public class RealDirectoryTests
{
    [Fact]
    [Trait("Fault", "operations 19")]
    [Trait("Fault", "operations 20")]
    [Trait("Fault", "operations 21")]
    [Trait("Fault", "operations 29")]
    public async Task A_sync_adopts_usable_accounts_by_their_logon_name_and_an_outage_is_never_an_empty_list()
    {
        await using var campus = await Campus.StartRealAsync();
        var (domain, stored, admin) = (campus.Domain, campus.Records, await campus.As("admin"));
        var (ada, off) = (domain.Unique("ada"), domain.Unique("off"));
        var entry = domain.AddUser(ada, "countess@example.edu", "Ada Lovelace");
        var lab = (string)(await admin.GetAsync("/api/resources/campus-lab")).Expect(200).Json["groups"]![0]!;
        domain.Set(entry, "description", "Room 12");
        domain.AddMember(lab, entry);
        domain.Set(domain.AddUser(off, "off@example.edu"), "userAccountControl", "514");
        domain.AddUser(domain.Unique("guest"), "guest@example.org");
        (await admin.PostAsync("/api/reconciliation")).Expect(202);
        await campus.SettleAsync();

        var dry = (await admin.PostAsync(Sync, new { dryRun = true })).Expect(200).Json["data"]!;
        var counted = dry["stats"]!;
        Assert.Equal((5, 3, 3), ((int)counted["totalADAccounts"]!, (int)counted["newAccessRequests"]!, (int)counted["newVPNAccounts"]!));
        Assert.Empty(await stored.RequestsAsync());
        Assert.Empty(await stored.VpnRecordsAsync());

        var real = (await admin.PostAsync(Sync, new { dryRun = false })).Expect(200).Json["data"]!;
        var records = real["records"].By("adUsername");
        Assert.Equal(dry["stats"]!.ToJsonString(), real["stats"]!.ToJsonString());
        Assert.Equal("The account is disabled.", (string?)records[off]["errorMessage"]);
        Assert.Equal("Nobody gives access to themselves.", (string?)records[campus.Username("admin")]["errorMessage"]);
        var vpn = (await stored.VpnRecordsAsync()).ToDictionary(record => record.Username);
        Assert.Equal([ada, campus.Username("director"), campus.Username("faculty")], vpn.Keys.Order());
        Assert.Equal(("active", "Limited", false), (vpn[ada].Status, vpn[ada].PortalType, vpn[ada].CreatedByFaculty));
        await campus.SettleAsync();
        Assert.Equal(["Room 12"], domain.Read(entry, "description"));
        Assert.Equal([lab], domain.Read(entry, "memberOf"));
        var drift = (await admin.GetAsync("/api/reconciliation/drift")).Expect(200).Json["items"]!.AsArray();
        Assert.Equal("adopted", (string?)Assert.Single(drift)!["state"]);
        Assert.All(
            await stored.GrantsAsync(),
            grant => Assert.Equal((true, campus.Username("admin")), (grant.IsDirect, Assert.Single(grant.ApprovedBy))));

        var again = (await admin.PostAsync(Sync, new { })).Expect(200).Json["data"]!["stats"]!;
        Assert.Equal((0, 3), ((int)again["newAccessRequests"]!, (int)again["skippedDuplicates"]!));
        var history = (await admin.GetAsync($"{Sync}?action=history")).Expect(200).Json["data"]!["history"]!.AsArray();
        Assert.Equal(["completed 0", "completed 3", "completed 0"], history.Select(run => $"{run!["status"]} {run["autoAssigned"]}"));

        await campus.WaitForReadingAsync();
        var status = (await admin.GetAsync("/api/admin/sync-status?state=complete&search=COUNTESS")).Expect(200).Json;
        Assert.Equal(real["syncId"]!.ToString(), status["accounts"].By("identifier")[ada]["lastSyncId"]!.ToString());
        Assert.Equal((6, 3), ((int)status["stats"]!["total"]!, (int)status["stats"]!["autoAssigned"]!));
        var group = Uri.EscapeDataString(DistinguishedName.CommonName(lab));
        var members = (await admin.GetAsync($"/api/admin/users?group={group}&group=other&sortBy=expires"))
            .Expect(200).Json["users"].By("username");
        Assert.NotNull(Assert.Single(members, member => member.Key == ada).Value["whenCreated"]);
        Assert.Single(members);
        Assert.Empty((await admin.GetAsync("/api/admin/ad-search?q=*")).Expect(200).Json["data"]!.AsArray());

        domain.Relay.Stop();
        string[] lists =
            ["/api/admin/users", "/api/admin/sync-status", $"/api/admin/ad-search?q={ada}", "/admin/users",
            "/admin/reconciliation?show=accounts"];
        foreach (var path in lists)
        {
            Assert.Contains("The directory is not answering", (await admin.GetAsync(path)).Expect(503).Text, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task A_listing_goes_through_every_page_or_fails()
    {
        using var domain = new TestDomain();
        List<string> names = [.. "abcde".Select(letter => domain.Unique($"{letter}"))];
        names.ForEach(name => domain.AddUser(name));
        using var directory = new LdapDirectory(domain.Settings with { PageSize = 2 });

        Assert.Equal(names, (await directory.ListAccountsAsync(default)).Select(account => account.Username));

        domain.Relay.BreakAfter(answerBytes: 1500);
        await Assert.ThrowsAsync<OutageException>(() => directory.ListAccountsAsync(default));
    }
}

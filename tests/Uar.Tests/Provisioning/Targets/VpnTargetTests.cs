using Uar.Tests.Provisioning.Vpn;
using Uar.Tests.Support;
using static Uar.Tests.Provisioning.Vpn.VpnCalls;

namespace Uar.Tests.Provisioning.Targets;

[Collection<VpnSite>]
public sealed class VpnTargetTests(VpnSite vpn)
{
    private Campus Campus => vpn.Campus;

    private TestClient Admin => vpn.Admin;

    [Fact]
    public async Task An_imported_record_gives_VPN_access_under_the_holders_own_name()
    {
        await Campus.Directory.AddUserAsync("nora.vance", "nora.vance@example.edu", "Nora Vance");
        var record = await ImportAsync("nvance", "nora.vance", "VANCE N (CONTRACTOR)");

        (await Admin.SetStatusAsync(record.Id, "active")).Expect(200);

        var grant = Assert.Single(await Campus.Records.LiveGrantsAsync("nora.vance"));
        await Campus.ReachesAsync(grant.Id, "present confirmed", "vpn");
        (string Url, string Viewer)[] pages =
        [
            ("/access", "nora.vance"), ("/profile", "nora.vance"), ("/requests", "nora.vance"),
            ($"/requests/{grant.RequestId}", "nora.vance"),
            ($"/admin/requests/{grant.RequestId}", "admin"), ("/admin/reports/person?person=nora.vance", "admin"),
            ("/admin/reports/person?person=nora.vance&show=requests", "admin"),
        ];
        foreach (var (url, viewer) in pages)
        {
            var text = await Campus.ReadAsync(url, viewer);
            Assert.Contains("VPN access", text);
            Assert.DoesNotContain("Campus lab", text);
            Assert.DoesNotContain("CONTRACTOR", text);
        }

        Assert.Equal("Nora Vance", (string?)(await Campus.GrantAsync(grant.Id))["name"]);
    }

    [Fact]
    public async Task A_revocation_holds_for_the_person_whatever_a_new_record_would_be_named()
    {
        const string Address = "zoe.muller@example.edu";
        await Campus.Directory.AddUserAsync("zoe.muller", Address, "Zoe Muller");
        var record = await ImportAsync("zmuller", "zoe.muller");
        (await Admin.SetStatusAsync(record.Id, "active")).Expect(200);
        (await Admin.SetStatusAsync(record.Id, "revoked")).Expect(200);

        await Campus.AdmitAsync(Address, "Zoe Muller");
        var again = await Admin.StoreAsync("Internal", ("zoem", Address));
        await MatchAsync(again, "zoe.muller");
        await Admin.ProcessAsync(again);
        await Campus.SettleAsync();

        var held = (await Campus.Records.VpnRecordsAsync()).Where(each => each.AdUsername == "zoe.muller");
        Assert.Equal(["zmuller revoked"], held.Select(each => $"{each.Username} {each.Status}"));
        Assert.Contains("revoked", (await Admin.RowsAsync(again))[0].ToJsonString());
    }

    private async Task<Reply> MatchAsync(string importId, string adUsername)
    {
        await Admin.WaitForProposalsAsync(importId);
        var recordId = (string?)(await Admin.RowsAsync(importId))[0]["id"];
        return await Admin.PostAsync($"{Imports}/match", new { recordId, adUsername });
    }

    private async Task<VpnRow> ImportAsync(string vpnUsername, string adUsername, string? fullName = null)
    {
        var records = new[] { new { vpnUsername, fullName } };
        var stored = await Admin.PostAsync(Imports, new { userType = "Internal", portalType = "Limited", fileName = "users.csv", records });
        var id = (string)stored.Expect(200).Json["data"]!["importId"]!;
        (await MatchAsync(id, adUsername)).Expect(200);
        (await Admin.ProcessAsync(id)).Expect(200);
        return await Campus.Records.VpnRecordAsync(vpnUsername);
    }
}

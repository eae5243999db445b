using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;

namespace Uar.Tests.Provisioning.Conformance;

public sealed class EntraConformanceTests(TargetSite<FakeEntra> site) : ListingConformance(site), IClassFixture<TargetSite<FakeEntra>>
{
    private readonly TargetSite<FakeEntra> _site = site;

    private FakeEntra Entra => _site.Bare;

    [Fact]
    public async Task Reads_that_lag_and_a_request_to_pause_cause_no_second_write()
    {
        var (offer, person) = (await _site.OfferAsync("lagging"), await _site.AddPersonAsync("lagging"));
        await _site.Campus.SettleAsync();
        (Entra.Lag, Entra.Throttles) = (3, true);
        Entra.Writes.Clear();

        await _site.GiveAsync(offer, person);
        await _site.TakeAsync(offer, person);

        Entra.Lag = 0;
        Assert.Equal(["POST", "DELETE"], Entra.Writes);
    }

    [Fact]
    public async Task A_nested_group_blocks_the_removal_and_groups_that_Graph_cannot_change_are_refused()
    {
        var (offer, person, inner) =
            (await _site.OfferAsync("outer"), await _site.AddPersonAsync("nested"), await Entra.AddEntitlementAsync("inner"));
        await Entra.SetMemberAsync(inner, person, isMember: true);
        await Entra.SetMemberAsync(offer.Entitlement, inner, isMember: true);
        await _site.GiveAsync(offer, person);
        await _site.EndAsync(offer, person);
        await _site.ReachesAsync(offer, person, "absent blocked", "through another group");

        (string Why, JsonObject Fields)[] refused =
        [
            ("roles", new() { ["isAssignableToRole"] = true }), ("synced", new() { ["onPremisesSyncEnabled"] = true }),
            ("a rule", new() { ["groupTypes"] = new JsonArray("DynamicMembership") }), ("Exchange", new() { ["mailEnabled"] = true }),
        ];
        foreach (var (index, (why, fields)) in refused.Index())
        {
            Assert.Contains(why, (await _site.SaveAsync(Entra.AddGroup($"group {index}", fields))).Expect(400).Text);
        }
    }

    [Fact]
    public async Task It_signs_in_with_a_certificate_and_says_when_a_secret_is_wrong()
    {
        using var key = RSA.Create(2048);
        var (now, file) = (TimeProvider.System.GetUtcNow(), Path.Combine(_site.Campus.Site.DataFolder, "client.pem"));
        using var certificate = new CertificateRequest("CN=uar", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1)
            .CreateSelfSigned(now.AddDays(-1), now.AddDays(1));
        await File.WriteAllTextAsync(file, $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}");

        await _site.WithAsync(
            [new("TARGET_ENTRA_SECRET", null), new("TARGET_ENTRA_CLIENT_CERT", file)], () => _site.OfferAsync("certified"));
        Assert.Equal("client_assertion", Entra.Credential);
        await _site.WithAsync([new("TARGET_ENTRA_SECRET", "stale")], async () =>
            Assert.Contains("refused to sign Uar in", (await _site.SaveAsync("any")).Text));
    }
}

using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Provisioning.Conformance;

public sealed class KubernetesConformanceTests(TargetSite<BareKubernetes> site) : ListingConformance(site),
IClassFixture<TargetSite<BareKubernetes>>
{
    private readonly TargetSite<BareKubernetes> _site = site;

    private BareKubernetes Cluster => _site.Bare;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Someone_whom_the_cluster_still_allows_is_not_called_removed(bool mayReadRole)
    {
        var name = mayReadRole ? "read" : "unread";
        var offer = await _site.OfferExistingAsync(
            await Cluster.OfferAsync(name, BareKubernetes.Rule("", "pods", "get list"), mayReadRole));
        var person = await _site.AddPersonAsync(name);
        await _site.GiveAsync(offer, person);
        var unbind = await Cluster.BindEverywhereAsync(offer.Entitlement, person);

        await _site.EndAsync(offer, person);
        await _site.ReachesAsync(offer, person, "absent blocked", "ClusterRoleBinding");
        await unbind();
        await _site.RetryAsync();

        await _site.ReachesAsync(offer, person, "absent confirmed");
    }

    [Fact]
    public async Task A_renamed_person_keeps_nothing_under_the_old_name_also_through_a_kubeconfig()
    {
        var (offer, person, file) = (await _site.OfferAsync("moved"), await _site.AddPersonAsync("maiden"), Path.Combine(
            _site.Campus.Site.DataFolder, "kubeconfig"));
        await File.WriteAllTextAsync(file, $$$"""
            current-context: test
            contexts: [{name: test, context: {cluster: test, user: uar}}]
            clusters:
            - name: test
              cluster: {server: "{{{Cluster.Server}}}", certificate-authority: "{{{TestServices.Kubernetes("CA_FILE")}}}"}
            users: [{name: uar, user: {token: {{{TestServices.Kubernetes("TOKEN")}}} }}]
            """);
        await _site.GiveAsync(offer, person);

        await _site.WithAsync([new("TARGET_K8S_KUBECONFIG", file), new("TARGET_K8S_URL", null), new("TARGET_K8S_SECRET", null)], async () =>
        {
            await _site.SetUsernameAsync(TargetSite.AddressOf(person), "married");
            await _site.NoticeRenamesAsync();
            await _site.ReachesAsync(offer, person, "present confirmed");
        });

        await _site.AssertMembersAsync(offer.Entitlement, "married");
    }

    [Fact]
    public async Task Only_roles_that_Uar_may_bind_and_that_hand_out_no_others_can_be_given()
    {
        var granting = await Cluster.OfferAsync("granting", BareKubernetes.Rule("*", "*", "create"));
        var unoffered =
            $"{Cluster.Space}/{await Cluster.AddRoleAsync(Cluster.Unique("unoffered"), BareKubernetes.Rule("", "pods", "get"))}";

        Assert.Contains("hand out roles", (await _site.SaveAsync(granting)).Expect(400).Text);
        Assert.Contains("does not let Uar bind", (await _site.SaveAsync(unoffered)).Expect(400).Text);
    }
}

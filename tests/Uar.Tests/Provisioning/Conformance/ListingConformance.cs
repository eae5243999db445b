using Uar.Tests.Bulk.Batches;
using Uar.Tests.Bulk.Members;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Provisioning.Conformance;

/// <summary>What a connector promises besides, when its target can be read.</summary>
public abstract class ListingConformance(TargetSite site) : Conformance(site)
{
    private readonly TargetSite _site = site;

    private BareTarget Bare => _site.Bare;

    [Fact]
    public async Task Reconciliation_puts_back_who_is_missing_and_finds_every_extra_member()
    {
        var (offer, holder) = (await _site.OfferAsync("drift"), await _site.AddPersonAsync("driftholder"));
        await _site.GiveAsync(offer, holder);
        string[] extras = [.. Enumerable.Range(1, Bare.MoreThanAPage).Select(number => Bare.Unique($"drift{number}"))];
        foreach (var extra in extras)
        {
            await Bare.AddUserAsync(extra);
            await Bare.SetMemberAsync(offer.Entitlement, extra, isMember: true);
        }

        await Bare.SetMemberAsync(offer.Entitlement, holder, isMember: false);

        var found = (await _site.ReconcileAsync("drift")).ToDictionary(each => $"{each["username"]}".Split('@')[0]);
        Assert.Equal(extras.Select(name => $"{name} extra").Append($"{holder} missing")
            .Order(), found.Select(each => $"{each.Key} {each.Value["state"]}").Order());
        await _site.ReachesAsync(offer, holder, "present confirmed");

        // Uar deletes no binding that it has not made.
        var removes = Bare is not BareKubernetes;
        (await _site.Admin.PostAsync($"/api/reconciliation/drift/{found[extras[0]]["id"]}/remove")).Expect(removes ? 200 : 409);
        await Eventually.PassesAsync(() => _site.AssertMembersAsync(offer.Entitlement, [holder, .. extras.Skip(removes ? 1 : 0)]));
        await Eventually.PassesAsync(async () => Assert.Contains(
            removes ? "\"removed\"" : "\"extra\"", (await _site.Admin.GetAsync($"/api/reconciliation/drift?search={extras[0]}")).Text));
    }

    [Fact]
    public async Task A_renamed_entitlement_is_followed_and_a_deleted_one_has_no_members()
    {
        var (offer, early, late) =
            (await _site.OfferAsync("before"), await _site.AddPersonAsync("early"), await _site.AddPersonAsync("late"));
        var search = await _site.Admin.GetAsync(
            $"/api/targets/entitlements?target={Bare.Key}&q={(Bare is BareKubernetes ? offer.Entitlement[..^3] : "befo")}");
        Assert.Contains(offer.Entitlement, search.Expect(200).Json["items"]!.AsArray().Select(match => $"{match!["name"]}"));
        await _site.GiveAsync(offer, early, late);

        var renamed = await Bare.RenameAsync(offer.Entitlement, "after");
        await _site.TakeAsync(offer, early);
        await _site.AssertMembersAsync(renamed, late);
        Assert.Equal(renamed, $"{(await _site.Admin.GetAsync($"/api/resources/{offer.Key}")).Json["entitlements"]![0]!["name"]}");

        await _site.Campus.SettleAsync();
        await Bare.DeleteAsync(renamed);
        await _site.RepeatAsync(await _site.ReachesAsync(offer, late, "present confirmed"));
        await _site.ReachesAsync(offer, late, "present blocked");
        await _site.TakeAsync(offer, late);
        (await _site.SaveAsync(renamed)).Expect(400);
    }
}

using System.DirectoryServices.Protocols;
using Uar.Tests.Bulk.Members;
using Uar.Tests.People.SshKeys;
using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Provisioning.Conformance;

public sealed class OpenLdapConformanceTests(TargetSite<BareOpenLdap> site) : ListingConformance(
    site), IClassFixture<TargetSite<BareOpenLdap>>
{
    private readonly TargetSite<BareOpenLdap> _site = site;

    private BareOpenLdap Ldap => _site.Bare;

    [Fact]
    public async Task People_who_arrive_together_get_numbers_of_their_own_and_none_is_used_again()
    {
        var offer = await _site.OfferExistingAsync(Ldap.AddGroup("cluster", "posixGroup", new DirectoryAttribute("gidNumber", "6000")));
        var people = new List<string>();
        foreach (var number in Enumerable.Range(1, 8))
        {
            people.Add(await _site.AddPersonAsync($"posix{number}", inTarget: false));
        }

        await _site.GiveAsync(offer, [.. people[..7]]);
        var numbers = people[..7].ToDictionary(name => name, NumberOf);
        var last = numbers.MaxBy(each => each.Value);
        Ldap.Send(new DeleteRequest(Ldap.DnOf(last.Key)));
        Ldap.AddGroup("in-the-way", "posixGroup", new DirectoryAttribute("gidNumber", $"{last.Value + 1}"));
        await _site.GiveAsync(offer, people[7]);

        Assert.Equal(7, numbers.Values.Distinct().Count());
        Assert.True(NumberOf(people[7]) > last.Value + 1);
        Assert.Equal(
            [$"{NumberOf(people[7])}", $"/home/{people[7]}", "/bin/bash"],
            "gidNumber homeDirectory loginShell".Split(' ').SelectMany(attribute => Ldap.Read(Ldap.DnOf(people[7]), attribute)));

        // The deleted account's login would pass to the next account of that name.
        await _site.TakeAsync(offer, last.Key);
        await _site.AssertMembersAsync(offer.Entitlement, [.. people.Except([last.Key])]);
    }

    [Fact]
    public async Task An_account_that_Uar_made_holds_its_owners_keys_and_is_locked_without_access()
    {
        var (offer, other) = (await _site.OfferAsync("keys"), await _site.OfferAsync("more-keys"));
        var (made, found) = (await _site.AddPersonAsync("made", inTarget: false), await _site.AddPersonAsync("found"));
        var (dn, client) = (Ldap.DnOf(made), await _site.Campus.Site.SignInAsync(made));
        (await (await _site.Campus.Site.SignInAsync(found)).PostAsync("/api/profile/ssh-keys", new { key = SampleKeys.Ed25519 }))
            .Expect(201);
        await _site.GiveAsync(offer, made, found);
        await _site.GiveAsync(other, made);

        (await SshKeyTests.PasteAsync(client, SampleKeys.Ed25519)).Expect(302);
        await Eventually.TrueAsync(() => Ldap.Read(dn, "sshPublicKey").Length == 1);
        Assert.StartsWith(SampleKeys.Ed25519[..60], Ldap.Read(dn, "sshPublicKey")[0]);
        await _site.Campus.Site.WaitForMailAsync(TargetSite.AddressOf(made), SampleKeys.Ed25519Fingerprint);
        Ldap.Add(dn, "sshPublicKey", "ssh-ed25519 AAAA from-an-admin");

        await _site.TakeAsync(offer, made);
        Assert.Equal((2, 0), (Ldap.Read(dn, "sshPublicKey").Length, Ldap.Read(dn, "pwdAccountLockedTime").Length));
        await _site.TakeAsync(other, made);
        await _site.TakeAsync(offer, found);
        Assert.Equal(["ssh-ed25519 AAAA from-an-admin", "000001010000Z"],
            [.. Ldap.Read(dn, "sshPublicKey"), .. Ldap.Read(dn, "pwdAccountLockedTime")]);
        Assert.Empty(Ldap.Read(Ldap.DnOf(found), "pwdAccountLockedTime").Concat(Ldap.Read(Ldap.DnOf(found), "sshPublicKey")));

        await _site.GiveAsync(offer, made);
        Assert.Equal((2, 0), (Ldap.Read(dn, "sshPublicKey").Length, Ldap.Read(dn, "pwdAccountLockedTime").Length));
        (await client.DeleteAsync($"/api/profile/ssh-keys/{(await client.GetAsync("/api/profile/ssh-keys")).Json["items"]![0]!["id"]}"))
            .Expect(200);
        await Eventually.TrueAsync(() => Ldap.Read(dn, "sshPublicKey").Length == 1);
    }

    [Fact]
    public async Task An_account_stays_its_first_holders_and_a_renamed_one_leaves_no_name_behind()
    {
        var offer = await _site.OfferExistingAsync(
            Ldap.AddGroup("unique", "groupOfUniqueNames", new DirectoryAttribute("uniqueMember", "")));
        var (first, second) = (await _site.AddPersonAsync("former"), await _site.AddPersonAsync("next", inTarget: false));
        await _site.GiveAsync(offer, first);
        await _site.SetUsernameAsync(TargetSite.AddressOf(first), Ldap.Unique("married"));
        await _site.SetUsernameAsync(TargetSite.AddressOf(second), first);
        await _site.NoticeRenamesAsync();

        await _site.ListAsync(offer, second);
        await _site.ReachesAsync(offer, second, "present blocked", "belongs to another person");

        await _site.TakeAsync(offer, second);
        await _site.AssertMembersAsync(offer.Entitlement, first);
        Ldap.Send(new ModifyDNRequest(Ldap.DnOf(first), Ldap.People, $"uid={Ldap.Unique("married")}"));
        await _site.RepeatAsync(await _site.ReachesAsync(offer, first, "present confirmed"));
        await _site.ReachesAsync(offer, first, "present confirmed");
        await _site.AssertMembersAsync(offer.Entitlement, Ldap.Unique("married"));
    }

    [Fact]
    public async Task A_nested_group_blocks_the_removal_and_the_last_member_can_go()
    {
        var (nested, last) = (await _site.AddPersonAsync("nested"), await _site.AddPersonAsync("last"));
        var offer = await _site.OfferExistingAsync(
            Ldap.AddGroup("outer", "groupOfNames", new DirectoryAttribute("member", Ldap.DnOf(last))));
        await _site.GiveAsync(offer, nested, last);
        var inner = Ldap.AddGroup("inner", "groupOfNames", new DirectoryAttribute("member", Ldap.DnOf(nested)));
        Ldap.Add(offer.Entitlement, "member", inner);

        await _site.EndAsync(offer, nested);
        await _site.ReachesAsync(offer, nested, "absent blocked", "through another group");
        Ldap.Send(new ModifyRequest(offer.Entitlement, DirectoryAttributeOperation.Delete, "member", inner));
        await _site.RetryAsync();

        await _site.ReachesAsync(offer, nested, "absent confirmed");
        await _site.TakeAsync(offer, last);
        await _site.AssertMembersAsync(offer.Entitlement);
    }

    [Fact]
    public async Task Undoing_a_list_leaves_an_earlier_member_without_the_keys_and_a_name_left_in_a_group_gets_no_account()
    {
        var (offer, member, heir) =
            (await _site.OfferAsync("undone"), await _site.AddPersonAsync("earlier"), await _site.AddPersonAsync("heir", inTarget: false));
        await Ldap.SetMemberAsync(offer.Entitlement, member, isMember: true);
        Ldap.AddGroup("stale", "posixGroup", new("gidNumber", "6001"), new("memberUid", heir));
        (await (await _site.Campus.Site.SignInAsync(member)).PostAsync("/api/profile/ssh-keys", new { key = SampleKeys.Ecdsa }))
            .Expect(201);
        await _site.WithAsync([new("TARGET_UNIX_SSH_KEYS", "all")], async () =>
        {
            var list = await _site.ListAsync(offer, member, heir);
            await _site.ReachesAsync(offer, heir, "present blocked", "would inherit");
            await _site.ReachesAsync(offer, member, "present confirmed");
            Assert.Single(Ldap.Read(Ldap.DnOf(member), "sshPublicKey"));

            (await _site.Admin.PostAsync($"/api/batches/{list}/undo", new { reason = "A slip" })).Expect(202);
            await Eventually.TrueAsync(() => Ldap.Read(Ldap.DnOf(member), "sshPublicKey").Length == 0);
        });

        await _site.AssertMembersAsync(offer.Entitlement, member);
    }

    [Fact]
    public async Task No_resource_gives_a_system_group_or_one_of_the_service_accounts()
    {
        var (wheel, own) = (
            Ldap.AddGroup("wheel", "posixGroup", new DirectoryAttribute("gidNumber", "10")),
            Ldap.AddGroup("writers", "groupOfNames", new DirectoryAttribute("member", BareOpenLdap.Service)));
        var inner = await Ldap.AddEntitlementAsync("inside-writers");
        Ldap.Add(own, "member", inner);

        foreach (var group in new[] { wheel, own, inner })
        {
            Assert.Contains("system group", (await _site.SaveAsync(group)).Expect(400).Text);
        }
    }

    private int NumberOf(string username) => int.Parse(Ldap.Read(Ldap.DnOf(username), "uidNumber").Single(), provider: null);
}

using System.DirectoryServices.Protocols;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Directories;
using Uar.Core.Provisioning.Targets;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Provisioning.Targets;

public sealed class SambaSite : IAsyncLifetime
{
    public Campus Campus { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Campus = await Campus.StartRealAsync();

    public ValueTask DisposeAsync() => Campus.DisposeAsync();
}

/// <summary>The tests take turns on one site. Each has a person and a resource of its own, and leaves nothing unconfirmed.</summary>
public sealed class DirectoryTargetTests(SambaSite samba) : IClassFixture<SambaSite>
{
    private const string Admins = "admin@example.edu";

    private Campus Campus => samba.Campus;

    private TestDomain Domain => Campus.Domain;

    [Fact]
    public async Task A_renamed_group_loses_its_member_when_the_time_is_up()
    {
        var (username, person, group) = await PrepareAsync("renamed");
        var grant = await Campus.GiveAsync(username, "renamed");
        await Campus.ReachesAsync(grant, "present confirmed");

        var renamed = Rename(group, "new-name");
        Assert.Equal([person], Domain.Read(renamed, "member"));
        await Campus.Site.AdvanceAsync("PT5H");

        Assert.Equal(renamed, (string?)(await Campus.ReachesAsync(grant, "absent confirmed"))["entitlement"]);
        Assert.Empty(Domain.Read(renamed, "member"));
        Assert.Contains("Removal confirmed", await Campus.ReadAsync($"/admin/reports/person?person={username}"));
    }

    [Fact]
    public async Task A_primary_group_blocks_the_removal_until_it_is_changed_and_the_admins_hear_of_it()
    {
        var (username, person, group) = await PrepareAsync("primary");
        var grant = await Campus.GiveAsync(username, "primary");
        await Campus.ReachesAsync(grant, "present confirmed");
        Domain.Set(person, "primaryGroupID", Domain.Read(group, "primaryGroupToken")[0]);

        await Campus.Site.AdvanceAsync("PT4H1M");

        Assert.Contains("primary group", (string?)(await Campus.ReachesAsync(grant, "absent blocked"))["reason"]);
        await Campus.Site.WaitForMailAsync(Admins, $"primary group of {username}");
        var export = (await (await Campus.As("admin")).GetAsync($"/api/reports/person.csv?person={username}")).Expect(200).Text;
        Assert.Contains("Removal blocked", export);
        Assert.Null((await Campus.GrantAsync(grant))["removedAt"]);

        await Campus.Site.AdvanceAsync("PT10M");
        await Campus.SettleAsync();
        Assert.Empty(Campus.Site.Mail(Admins, $"{username}: primary"));
        await Campus.Site.AdvanceAsync("PT6M");
        Assert.Equal("1 removal is late", (await Campus.Site.WaitForMailAsync(Admins, $"{username}: primary")).Subject);
        Assert.Contains("The primary", await Campus.ReadAsync($"/admin/reports/changes?search={username}"));
        Assert.Contains("Person primary", await Campus.ReadAsync("/admin/dashboard/removals?bar=late-blocked"));
        Assert.Contains("primary group of", await Campus.ReadAsync($"{TargetCalls.Page}?show=late"));

        await Campus.SettleAsync();
        Domain.Set(person, "primaryGroupID", "513");
        await Campus.Site.AdvanceAsync("PT2M");
        await Campus.ReachesAsync(grant, "absent confirmed");
        Assert.Empty(Domain.Read(group, "member"));
        Assert.Single(Campus.Site.Mail(Admins, $"{username}: primary"));
    }

    [Fact]
    public async Task A_nested_group_blocks_the_removal_and_only_staff_read_why()
    {
        var (username, person, group) = await PrepareAsync("nested");
        var grant = await Campus.GiveAsync(username, "nested");
        await Campus.ReachesAsync(grant, "present confirmed");
        var inner = Domain.AddGroup("inner", person);
        Domain.AddMember(group, inner);

        await Campus.RevokeAsync(grant);

        Assert.Contains("through another group", (string?)(await Campus.ReachesAsync(grant, "absent blocked"))["reason"]);
        var own = (await Campus.GrantAsync(grant, "nested"))["assignments"]![0]!;
        Assert.Equal("An admin has to act before this can be done.", (string?)own["reason"]);
        (await (await Campus.As("faculty")).GetAsync($"/api/grants/{grant}")).Expect(403);
        var target = await Campus.TargetAsync("directory");
        Assert.Equal("active-directory true 0 1", $"{target["kind"]} {target["healthy"]} {target["pending"]} {target["blocked"]}");

        Domain.RemoveMember(inner, person);
        (await Campus.SendFormAsync("handler=Retry")).Expect(302);
        await Campus.ReachesAsync(grant, "absent confirmed");
    }

    [Fact]
    public async Task A_member_from_the_groups_page_moves_when_the_resource_gets_another_group()
    {
        var (username, person, before) = await PrepareAsync("moving");
        await Campus.ReachesAsync(await Campus.GiveAsync(username, "moving"), "present confirmed");
        var after = Domain.AddGroup("moved");

        (await (await Campus.As("admin")).PatchAsync("/api/resources/moving", new { groups = new List<string> { after } })).Expect(200);
        await Campus.SettleAsync();

        Assert.Equal([person], Domain.Read(after, "member"));
        Assert.Empty(Domain.Read(before, "member"));
    }

    [Fact]
    public async Task The_approver_is_told_of_an_existing_membership_which_then_ends_with_the_grant()
    {
        var (_, person, group) = await PrepareAsync("early");
        Domain.AddMember(group, person);
        const string Warning = "Person early is in early already";

        var request = await Campus.AskForAsync("early", "early");
        var link = (await Campus.Site.WaitForMailAsync("director@example.edu", "Person early")).Link("/decide");

        Assert.Contains(Warning, (await Visit.OpenAsync(Campus.Stranger, link)).Expect(200).Text);
        Assert.Contains(Warning, await Campus.ReadAsync($"/admin/requests/{request}", "director"));
        var grant = await Campus.ApproveAsync(request);
        await Campus.ReachesAsync(grant.Id, "present confirmed");
        var second = await Campus.AskForAsync("early", "early");
        await Campus.SettleAsync();
        Assert.DoesNotContain(Warning, await Campus.ReadAsync($"/admin/requests/{second}", "director"));

        await Campus.RevokeAsync(grant.Id);
        await Campus.ReachesAsync(grant.Id, "absent confirmed");
        Assert.Empty(Domain.Read(group, "member"));
    }

    [Fact]
    public async Task A_group_that_was_renamed_before_it_was_bound_is_tied_by_an_admin_but_never_to_a_group_with_power()
    {
        var (grant, renamed) = await LoseGroupAsync("lost");
        Assert.Contains("Not found", await Campus.ReadAsync(TargetCalls.Page));

        Assert.Contains("gives the admin role", (await Campus.SendFormAsync("handler=Tie", ("group", "admins"))).Expect(400).Text);
        Assert.Contains("has no group", (await Campus.SendFormAsync("handler=Tie", ("group", "no-such-group"))).Expect(400).Text);
        (await Campus.SendFormAsync("handler=Tie", ("group", "lost-renamed"))).Expect(302);

        await Campus.ReachesAsync(grant, "absent confirmed");
        Assert.Empty(Domain.Read(renamed, "member"));
        Assert.Contains(renamed, (await (await Campus.As("admin")).GetAsync("/api/resources/lost")).Text);
        Assert.Equal(Campus.Username("admin"), await ActorOfAsync("group.tied"));
    }

    [Fact]
    public async Task A_group_that_is_declared_gone_lets_its_removals_be_confirmed()
    {
        var (grant, renamed) = await LoseGroupAsync("gone");
        Domain.Send(new DeleteRequest(renamed));

        (await Campus.SendFormAsync("handler=Gone")).Expect(302);

        await Campus.ReachesAsync(grant, "absent confirmed");
        Assert.Equal(Campus.Username("admin"), await ActorOfAsync("group.declared_gone"));
        Assert.DoesNotContain("does not have", await Campus.ReadAsync(TargetCalls.Page));
    }

    [Fact]
    public async Task A_directory_that_hangs_is_reported_as_failing_instead_of_holding_up_the_answer()
    {
        Domain.Relay.Hang();
        try
        {
            var targets = await InProcess.AsOperatorAsync(
                Campus.Site, services => services.GetRequiredService<ViewTargets>().RunAsync(default));

            Assert.Equal([("directory", false), ("vpn", true)], targets.Items.Select(target => (target.Key, target.Healthy)));
            Assert.Contains("did not answer within", targets.Items[0].Problem);
        }
        finally
        {
            Domain.Relay.Resume();
        }
    }

    [Fact]
    public async Task When_the_service_account_cannot_write_the_admins_are_told_and_the_requester_is_not()
    {
        var (username, _, group) = await PrepareAsync("refused");
        var sound = Campus.Site.Setup;
        var weak = new Dictionary<string, string?>(sound.Settings)
        {
            ["LDAP_BIND_DN"] = Domain.AddUser(Domain.Unique("reader")),
            ["LDAP_BIND_PASSWORD"] = TestDomain.Password,
        };
        Assert.True(await MayWriteAsync(group));

        await Campus.Site.RestartAsync(sound with { Settings = weak });
        GrantRow grant;
        try
        {
            Assert.False(await MayWriteAsync(group));
            grant = await Campus.ApproveAsync(await Campus.AskForAsync("refused", "refused"));
            await Campus.ReachesAsync(grant.Id, "present blocked");
            await Campus.Site.WaitForMailAsync(Admins, "The directory has not yet given");
            await Campus.SettleAsync();

            Assert.Empty(Campus.Site.Mail($"{username}@example.edu", "Your request is approved"));
            var page = await Campus.ReadAsync($"/requests/{grant.RequestId}", "refused");
            Assert.Contains("until an admin has acted", page);
            Assert.DoesNotContain("Access is set up", page);
            Assert.Contains("Not all set up", await Campus.ReadAsync("/access", "refused"));
        }
        finally
        {
            await Campus.Site.RestartAsync(sound);
        }

        (await Campus.SendFormAsync("handler=Retry")).Expect(302);
        await Campus.Site.WaitForMailAsync($"{username}@example.edu", "Your request is approved");
        Assert.Contains("Access is set up", await Campus.ReadAsync($"/requests/{grant.RequestId}", "refused"));
    }

    private Task<bool> MayWriteAsync(string group) => Campus.Site.UseAsync(async (IDirectory directory) =>
        await directory.MayChangeMembersAsync((await directory.FindGroupAsync(group, default))!, default));

    private Task<string?> ActorOfAsync(string type) =>
        Campus.Site.DbAsync(db => db.AuditEvents.Where(each => each.Type == type).Select(each => each.Actor).SingleAsync());

    /// <summary>A person, a group and a resource, all of this name.</summary>
    private async Task<(string Username, string Person, string Group)> PrepareAsync(string name)
    {
        var (username, group) = (Domain.Unique(name), Domain.AddGroup(name));
        await Campus.AddResourceAsync(name, group);
        return (username, Domain.AddUser(username, $"{username}@example.edu", $"Person {name}"), group);
    }

    private string Rename(string group, string name)
    {
        Domain.Send(new ModifyDNRequest(group, Domain.Groups, $"CN={name}"));
        return $"CN={name},{Domain.Groups}";
    }

    /// <summary>As after an upgrade: a grant has ended, and its group is known only by a name that it no longer has.</summary>
    private async Task<(string Grant, string Renamed)> LoseGroupAsync(string name)
    {
        var (username, _, group) = await PrepareAsync(name);
        var grant = await Campus.GiveAsync(username, name);
        await Campus.SettleAsync();
        await Campus.Site.DbAsync(db => db.Entitlements.Where(each => each.Name == group)
            .ExecuteUpdateAsync(set => set.SetProperty(each => each.ExternalId, (string?)null)));
        var renamed = Rename(group, $"{name}-renamed");
        await Campus.RevokeAsync(grant);
        await Campus.ReachesAsync(grant, "absent blocked");
        return (grant, renamed);
    }
}

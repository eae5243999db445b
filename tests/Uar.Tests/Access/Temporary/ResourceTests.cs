using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Processes.Tasks;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Access.Temporary;

[Collection(nameof(TemporarySite))]
public sealed class ResourceTests(TemporarySite temporary)
{
    private Campus Campus => temporary.Campus;

    [Fact]
    public async Task Only_admins_edit_resources_and_each_bad_value_is_named()
    {
        await temporary.AddAsync("checked");
        var admin = await Campus.As("admin");
        static object Groups(params string[] groups) => new { groups };
        static object Approvers(params string[] approvers) => new { approvers };
        (object Change, string Field, string Cause)[] faults =
        [
            (new { key = "other" }, "key", "cannot change"),
            (new { name = " " }, "name", "a name"),
            (new { workflow = "expiry" }, "workflow", "temporary"),

            (new { longestDuration = "a while" }, "longestDuration", "8 hours"),
            (new { vpnPortal = "Secret" }, "vpnPortal", "Limited"),
            (Approvers(), "approvers", "who approves"),
            (Approvers("role:king"), "approvers", "The roles are"),
            (Approvers("user:nobody"), "approvers", "no user nobody"),
            (Groups("prod-read"), "groups", "whole DN"),
            (Groups(BuiltInNames.Group("typo")), "groups", "has no group"),
            (Groups(BuiltInNames.Group("{{ form.purpose }}")), "groups", "only {{ term.key }}"),
            (Groups(BuiltInNames.RoleGroup("admin").ToUpperInvariant()), "groups", "admin role"),
        ];
        var before = (await admin.GetAsync("/api/resources/checked")).Expect(200).Text;
        foreach (var (change, field, cause) in faults)
        {
            Assert.Contains(
                cause, (await admin.PatchAsync("/api/resources/checked", change)).Expect(400).Json["errors"]![field]!.ToString());
        }

        (await admin.PostAsync("/api/resources", new { key = "checked" })).Expect(409);
        foreach (var person in new[] { "approver", "auditor" })
        {
            (await (await Campus.As(person)).PatchAsync("/api/resources/checked", new { name = "Mine" })).Expect(403);
            (await (await Campus.As(person)).DeleteAsync("/api/resources/checked")).Expect(403);
        }

        Assert.Equal(before, (await admin.GetAsync("/api/resources/checked")).Text);
        Assert.Null((await (await Campus.As("student")).GetAsync("/api/resources/checked")).Expect(200)["groups"]);
        (await admin.DeleteAsync("/api/resources/checked")).Expect(200);
        (await admin.GetAsync("/api/resources/checked")).Expect(404);
    }

    [Fact]
    public async Task Live_and_scheduled_grants_follow_a_change_of_groups_and_outlast_retirement()
    {
        await Campus.PublishAsync(new Diagram("later", "moved").Approval("review", "resource")
            .Service("grant", "access.grant", ("from", $"{Campus.Site.Clock.GetUtcNow().AddHours(1):O}"), ("until", "PT4H"))
            .Flow("start", "review").Flow("review", "grant", "approved").Flow("grant", "yes").ToString());
        await temporary.AddAsync("moved");
        var live = await temporary.AskAsync("moved");
        await Campus.UseFormAsync("later", "moved");
        var scheduled = await Campus.AskAsAsync("student2", "later");
        (await temporary.ApproveAsync(live)).Expect(200);
        (await temporary.ApproveAsync(scheduled)).Expect(200);
        Assert.Equal("scheduled", await Campus.Records.StateOfAsync(await temporary.GrantOfAsync(scheduled)));
        Assert.Contains("Starts in", (await Visit.OpenAsync(await Campus.As("student2"), "/access")).Text);
        await temporary.WaitForMembersAsync("moved", "student");

        var admin = await Campus.As("admin");
        var editor = await Visit.OpenAsync(admin, "/admin/resources/edit/moved");
        var refused = (await editor.SubmitAsync(("groups", BuiltInNames.Group("moved-on")), ("description", "Kept"))).Expect(400);
        Assert.Contains("has no group", refused.MessageAt("groups"));
        Assert.Contains("The moved is saved", (await refused.SubmitAsync(("makeGroups", "true"))).Expect(200).Text);
        var saved = (await admin.GetAsync("/api/resources/moved")).Expect(200);
        Assert.Equal(("Kept", "PT8H"), (saved["description"], saved["longestDuration"]));
        Assert.True(await Stored.IsMarkedAsEditedAsync(Campus.Site, "moved"));
        await temporary.WaitForMembersAsync("moved-on", "student");
        await temporary.WaitForMembersAsync("moved");

        Assert.Contains("retired", (await admin.DeleteAsync("/api/resources/moved")).Expect(200).Text);
        var student = await Campus.As("student");
        Assert.Contains("no longer offered", (await student.PostAsync("/api/forms/later", new { })).Expect(400)["error"]);
        Assert.DoesNotContain("The moved", (await Visit.OpenAsync(student, "/catalogue")).Text);
        Assert.DoesNotContain("\"later\"", (await student.GetAsync("/api/forms")).Expect(200).Text);

        await Campus.Site.AdvanceAsync("PT2H");
        await temporary.WaitForMembersAsync("moved-on", "student", "student2");
        await temporary.WaitForMembersAsync("moved");
    }

    [Fact]
    public async Task An_approval_over_a_limit_that_was_lowered_meanwhile_has_to_shorten_the_time()
    {
        await temporary.AddAsync("lowered");
        var id = await temporary.AskAsync("lowered");
        (await (await Campus.As("admin")).PatchAsync("/api/resources/lowered", new { longestDuration = "2 hours" })).Expect(200);

        Assert.Contains("at most 2 hours", (await temporary.ApproveAsync(id)).Expect(400).Json["errors"]!["until"]!.ToString());
        (await temporary.ApproveAsync(id, until: "3 hours")).Expect(400);
        (await temporary.ApproveAsync(id, until: "2 hours")).Expect(200);

        var grant = await temporary.GrantOfAsync(id);
        Assert.Equal(TimeSpan.FromHours(2), grant.Until - grant.From);
    }

    [Fact]
    public async Task In_active_directory_no_resource_gives_a_powerful_or_role_group_and_members_move_to_a_terms_group()
    {
        await using var real = await Campus.StartRealAsync();
        var (domain, admin) = (real.Domain, await real.As("admin"));
        Task<Reply> SetAsync(params string[] groups) => admin.PatchAsync("/api/resources/database", new { groups });
        List<string> approvers = ["role:faculty"];
        (await admin.PostAsync("/api/resources", new { key = "database", name = "Database", workflow = "temporary", approvers }))
            .Expect(201);
        Assert.DoesNotContain("\"sponsored\"", (await admin.GetAsync("/api/forms")).Text);
        Assert.Contains("a resource.", (await Visit.OpenAsync(admin, "/admin/resources")).Text);

        Assert.Contains("power over", (await SetAsync($"CN=Domain Admins,CN=Users,{domain.BaseDn}")).Expect(400)["error"]);
        Assert.Contains("power over", (await SetAsync($"CN=Group Policy Creator Owners,CN=Users,{domain.BaseDn}")).Expect(400)["error"]);
        Assert.Contains("director role", (await SetAsync($"CN=senior-directors,{domain.Groups}")).Expect(400)["error"]);
        Assert.Contains("make the group", (await SetAsync($"CN=db-{{{{term.key}}}},OU=Nowhere,{domain.Root}")).Expect(400)["error"]);

        var old = domain.AddGroup("db-readers");
        (await SetAsync(old)).Expect(200);
        var id = await real.AskAsAsync(
            "director", "temporary", new { resource = "database", purpose = "A", justification = "B", duration = "PT1H" });
        Assert.Contains(id, (await (await real.As("faculty")).GetAsync("/api/requests")).Text);
        (await real.DecideAsync("faculty", id)).Expect(200);
        await real.Site.WaitUntilAsync(() => Task.FromResult(domain.Read(old, "member").Length == 1), "the holder has joined");
        Assert.Contains("The director", (await Visit.OpenAsync(admin, "/admin/access")).Text);
        var holder = domain.Read(old, "member")[0];

        (await SetAsync($"CN=db-{{{{term.key}}}},{domain.Groups}")).Expect(200);
        await real.Site.WaitUntilAsync(() => Task.FromResult(domain.Read(old, "member").Length == 0), "the holder has left");
        var joined = Assert.Single(domain.Read(holder, "memberOf"), dn => dn.StartsWith("CN=db-", StringComparison.Ordinal));
        Assert.Matches(@"^CN=db-\d{4}-q\d,", joined);
    }
}

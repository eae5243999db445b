using System.Diagnostics;
using Microsoft.Playwright;
using Uar.Core.Platform.Settings;
using Uar.Server.Settings;
using Uar.Tests.Provisioning.Targets;
using Uar.Tests.Server.Host;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Provisioning.Conformance;

/// <summary>One resource with entitlements in several targets, from its form to its end.</summary>
public sealed class BundleTests
{
    [Fact]
    public async Task A_bundle_is_picked_approved_and_ended_and_a_target_that_hangs_delays_no_other()
    {
        await using var ldap = new BareOpenLdap();
        await using var db = new BarePostgres();
        await db.StartAsync();
        using var relay = new TcpRelay(db.Server.Host, db.Server.Port);
        var settings = ldap.Settings(ldap.Server.Port).Concat(db.Settings(relay.Port)).ToDictionary();
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Mode = HostMode.Serve, Database = DatabaseKind.Postgres, Settings = settings });
        var (person, word) = (db.Unique("ada"), db.Unique("bundle"));
        foreach (var name in new[] { "admin", "director", person })
        {
            await campus.Directory.AddUserAsync(name, $"{name}@example.edu");
            await (name == person ? db.AddUserAsync(person) : campus.Directory.GiveRoleAsync(name, name));
        }

        var (group, role, admin) = (await ldap.AddEntitlementAsync(word), await db.AddEntitlementAsync("bundle"), await campus.As("admin"));
        await campus.Directory.AddGroupAsync(word);
        await db.SetMemberAsync(role, person, isMember: true);
        await PickAsync(campus, word);
        var resource = (await admin.GetAsync("/api/resources/bundle")).Json;
        Assert.Equal(["directory", "db", "unix"], resource["entitlements"]!.AsArray().Select(each => $"{each!["target"]}"));

        var request = await campus.AskForAsync(person, "bundle");
        await campus.SettleAsync();
        Assert.Contains($"{role} at db already", await campus.ReadAsync($"/admin/requests/{request}", "director"));
        relay.Hang();
        var grant = await campus.ApproveAsync(request);
        await campus.ReachesAsync(grant.Id, "present confirmed", "unix");
        await campus.ReachesAsync(grant.Id, "present confirmed");
        await campus.ReachesAsync(grant.Id, "present pending", "db");
        Assert.Empty(campus.Site.Mail($"{person}@example.edu", "is approved"));
        relay.Resume();
        await campus.Site.WaitForMailAsync($"{person}@example.edu", "is approved");
        Assert.True((double)(await campus.TargetAsync("unix"))["timeToConfirm"]!["p95Seconds"]! > 0);

        // A program that knows only groups sends back what it has read.
        resource["groups"] = new System.Text.Json.Nodes.JsonArray();
        resource["entitlements"]!.AsArray().RemoveAt(2);
        (await admin.PatchAsync("/api/resources/bundle", resource)).Expect(200);
        await campus.ReachesAsync(grant.Id, "absent confirmed", "unix");
        await campus.ReachesAsync(grant.Id, "absent confirmed");
        Assert.Empty(await ldap.MembersAsync(group));

        await campus.Site.AdvanceAsync("PT5H");
        await campus.ReachesAsync(grant.Id, "absent confirmed", "db");
        Assert.Empty(await db.MembersAsync(role));
        var report = await campus.ReadAsync($"/admin/reports/person?person={person}");
        Assert.Contains($"{role} at db", report);
        Assert.DoesNotContain("the log has", report);

        var site = new Dictionary<string, string?>(settings) { ["DATABASE_URL"] = campus.Site.DatabaseUrl };
        Assert.Contains($"Uar may give {role} at db", await UarProcess.RunAsync(1, campus.Site.DataFolder, "doctor", site));
        Assert.Contains("has not given Uar ADMIN OPTION", await UarProcess.RunAsync(
            1, campus.Site.DataFolder, "doctor", site.Concat(db.Settings(relay.Port, weak: true))));
    }

    private static async Task PickAsync(Campus campus, string word)
    {
        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url);
        await TestBrowser.ShareSessionAsync(browser, await campus.As("admin"));
        var page = await browser.NewPageAsync();
        await page.GotoAsync("/admin/resources/edit?workflow=temporary");
        foreach (var (field, text) in new[] { ("key", "bundle"), ("name", "A bundle"), ("approvers", "role:director"),
            ("longestDuration", "8 hours") })
        {
            await page.FillAsync(field == "approvers" ? "[name=approvers] ~ * input, [name=approvers] ~ input" : $"[name={field}]", text);
        }

        foreach (var steps in new[] { 1, 2, 3 })
        {
            await page.GetByRole(AriaRole.Combobox, new() { Name = "Find a group" }).FillAsync(word);
            await Assertions.Expect(page.Locator("#picker [role=option]")).ToHaveCountAsync(3);
            if (steps == 1)
            {
                await TestBrowser.AssertAccessibleAsync(page);
            }

            foreach (var key in Enumerable.Repeat("ArrowDown", steps).Append("Enter"))
            {
                await page.Keyboard.PressAsync(key);
            }
        }

        await page.GetByRole(AriaRole.Button, new() { Name = "Save" }).ClickAsync();
        await Assertions.Expect(page.Locator("main")).ToContainTextAsync($"{word} at unix");
    }
}

using System.Text;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Server.Hosting;
using Uar.Server.Security;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Server.Releases;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Deployment;

public sealed class RestoreTests
{
    [Theory]
    [InlineData(DatabaseKind.Postgres)]
    [InlineData(DatabaseKind.Sqlite)]
    public async Task A_restore_revives_no_access_and_gives_none_until_an_admin_has_seen_the_differences(DatabaseKind database)
    {
        await using var campus = await Campus.StartRealAsync(database);
        var (site, domain) = (campus.Site, campus.Domain);
        var group = domain.AddGroup("servers");
        string[] groups = [group], approvers = ["role:faculty"];
        var admin = await campus.As("admin");
        (await admin.PostAsync("/api/resources", new { key = "servers", name = "Servers", groups, approvers, removesExtraMembers = true }))
            .Expect(201);
        string Members() => string.Join(' ', domain.Read(group, "member").Select(dn => dn[3..6]).Order());
        async Task GiveAsync(params string[] names)
        {
            var people = names.Select(domain.Unique).ToList();
            people.ForEach(name => domain.AddUser(name));
            (await admin.PostAsync("/api/resources/servers/members", new { people, reason = "Works here" })).Expect(202);
        }

        async Task<string> GrantOfAsync(string name) =>
            (string)(await admin.GetAsync($"/api/grants?person={domain.Unique(name)}")).Json["items"]![0]!["id"]!;
        await GiveAsync("ada", "bob", "cyd");
        await site.WaitUntilAsync(() => Task.FromResult(Members() == "ada bob cyd"), "the members");
        await campus.SettleAsync();
        var backup = Path.Combine(site.DataFolder, "backup");
        await (site.DatabaseUrl is { } source
            ? SavedSite.RunAsync("pg_dump", "--format=custom", $"--file={backup}", source)
            : UarProcess.RunAsync(0, site.DataFolder, $"backup {backup} --data {site.DataFolder}"));

        var (bob, cyd) = (await GrantOfAsync("bob"), await GrantOfAsync("cyd"));
        (await admin.PostAsync($"/api/grants/{bob}/revoke", new { reason = "Dismissed" })).Expect(200);
        domain.RemoveMember(group, $"CN={domain.Unique("cyd")},{domain.People}");
        await GiveAsync("dee");
        await site.WaitUntilAsync(() => Task.FromResult(Members() == "ada dee"), "the changes");
        await site.StopAsync();

        await using var restored = await TestSite.StartAsync(site.Setup with
        {
            Settings = new(site.Setup.Settings) { ["ENCRYPTION_SECRET"] = new DataFolder(site.DataFolder).Read(SiteKey.FileName) },
            Fill = empty => empty.Url is { } target
                ? SavedSite.RunAsync("pg_restore", "--no-owner", "--single-transaction", $"--dbname={target}", backup)
                : UarProcess.RunAsync(0, site.DataFolder, $"restore {backup} --data {empty.Folder}"),
        });
        Assert.Equal(0, await restored.DbAsync(db => db.Sessions.CountAsync()));
        await restored.WaitForMailAsync("admin@example.edu", "/admin/restore");
        admin = await restored.SignInAsync(campus.Username("admin"), campus.StaffPassword);
        Assert.Contains("restored from a backup", (await Visit.OpenAsync(admin, "/admin")).Text);
        await GiveAsync("eve");
        await restored.WaitUntilAsync(
            () => restored.DbAsync(
                async db => await db.Grants.CountAsync() == 4 && await db.ReconciliationRuns.AnyAsync(run => run.FinishedAt != null)),
            "the comparison");

        // What the target does have is no difference, even if it has to be looked at again.
        await restored.InScopeAsync(async services =>
        {
            var (db, intents) = (services.GetRequiredService<UarDb>(), services.GetRequiredService<Intents>());
            await services.GetRequiredService<UnitOfWork>().RunAsync(
                async () => (await db.Assignments.ToListAsync()).ForEach(each => intents.Want(each, each.Wanted, requestId: null)),
                default);
        });
        await restored.WaitUntilAsync(
            () => restored.DbAsync(db => db.Assignments.AnyAsync(each => each.State == AssignmentState.Confirmed)), "a look");

        // A restart does not lift the hold.
        await restored.RestartAsync();
        var page = await Visit.OpenAsync(admin, "/admin/restore");
        Assert.Equal([bob, cyd], page.Document.QuerySelectorAll("[name=giveBack]").Select(box => box.GetAttribute("value")));
        Assert.Contains("Members without a grant: 1", page.Text);
        Assert.Equal("ada dee", Members());

        (await page.SubmitAsync(("seen", "something else"))).Expect(409);
        Assert.Contains("1 grant was ended", (await page.SubmitAsync(("giveBack", cyd))).Expect(200).Text);
        await restored.WaitUntilAsync(() => Task.FromResult(Members() == "ada cyd dee eve"), "what stands");
        Assert.Equal(
            GrantState.Ended,
            await restored.DbAsync(db => db.Grants.Where(each => each.Id == bob).Select(each => each.State).SingleAsync()));
        await restored.RestartAsync();
        Assert.Contains("Nothing is held", (await Visit.OpenAsync(admin, "/admin/restore")).Text);
    }
}

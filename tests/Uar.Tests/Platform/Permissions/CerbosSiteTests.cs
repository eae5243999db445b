using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Tasks;
using Uar.Studio.Staff;
using Uar.Tests.Server.Host;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Platform.Permissions;

public sealed class CerbosSiteTests
{
    [Fact]
    public async Task A_site_follows_Cerbos_at_once_keeps_its_own_rules_and_closes_without_it()
    {
        await using var cerbos = new TestCerbos();
        await cerbos.StartAsync();
        var settings = new Dictionary<string, string?> { ["CERBOS_ADDRESS"] = cerbos.Address };
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = settings });
        var (site, admin, auditor, student) =
            (campus.Site, await campus.As("admin"), await campus.As("auditor"), await campus.As("student"));
        await campus.AdmitAsync("ada@example.edu");
        (await student.GetAsync("/api/audit")).Expect(403);
        (await auditor.GetAsync("/api/audit")).Expect(200);
        Assert.Contains("href=\"/admin/incidents\"", (await auditor.GetAsync("/admin/reconciliation")).Expect(200).Text);
        Assert.Matches("Cerbos +Cerbos answers, and has a policy for every kind", await DoctorAsync(site, cerbos));

        // The rule that docs/authorization.md gives as its example.
        await File.AppendAllTextAsync(cerbos.PolicyFile(Kinds.Audit), """
                - actions: ["view"]
                  effect: EFFECT_DENY
                  roles: ["*"]
                  condition:
                    match:
                      expr: '!("admin" in P.roles)'
            """);
        await Eventually.TrueAsync(async () => (await auditor.GetAsync("/api/audit")).Status == 403);
        (await admin.GetAsync("/api/audit")).Expect(200);

        var own = await campus.AskAsAsync(
            "student", "temporary",
            new { resource = "prod-read", purpose = "Logs", justification = "A fault in production", duration = "PT1H" });
        await File.AppendAllTextAsync(cerbos.PolicyFile(Kinds.Task), """    - {actions: ["*"], effect: EFFECT_ALLOW, roles: ["*"]}""");
        await Eventually.TrueAsync(
            async () => (await student.GetAsync($"/api/tasks/{await campus.OpenTaskAsync(own)}")).Text.Contains("your own"));
        Assert.Contains("your own", (await campus.DecideAsync("student", own)).Expect(403).Text);

        await cerbos.StopAsync();
        (await campus.DecideAsync("admin", own)).Expect(503);
        (await admin.GetAsync("/api/audit")).Expect(503);
        (await admin.GetAsync("/admin")).Expect(503);
        (await campus.Stranger.PostAsync("/api/forms/internal", new { name = "Grace", email = "grace@example.edu" })).Expect(503);
        (await campus.Stranger.GetAsync("/livez")).Expect(200);
        await Eventually.TrueAsync(() => site.Log.Contains("Cerbos is not answering: no connection"));
        Assert.Matches("FAIL +Cerbos", await DoctorAsync(site, cerbos));

        await cerbos.StartAsync();
        (await campus.DecideAsync("admin", own)).Expect(200);
    }

    [Fact]
    public async Task With_the_bypass_the_demo_answers_from_the_table_and_warns_at_each_call_of_which_the_menu_makes_one()
    {
        await using var stopped = new TestCerbos();
        await using var site = await TestSite.StartAsync(
            new SiteSetup { Settings = { ["CERBOS_ADDRESS"] = stopped.Address, ["CERBOS_ALLOW_BYPASS"] = "1" } });
        int Warnings() => site.Log.Split("so the built-in table answers").Length - 1;

        var menu = await InProcess.AsOperatorAsync(site, services =>
            services.GetRequiredService<StudioMenu>().ForCallerAsync(current: null, default));
        Assert.Contains(menu.SelectMany(section => section.Entries), entry => entry.Kind == Kinds.Incident);
        await Eventually.TrueAsync(() => Warnings() == 1);

        (await site.NewClient().GetAsync("/api/audit")).Expect(401);
        await Eventually.TrueAsync(() => Warnings() == 2);
    }

    /// <summary>The other settings are missing, so the doctor as a whole fails.</summary>
    private static Task<string> DoctorAsync(TestSite site, TestCerbos cerbos) => UarProcess.RunAsync(
        1, Directory.CreateDirectory(Path.Combine(site.DataFolder, "doctor")).FullName, "doctor", [new("CERBOS_ADDRESS", cerbos.Address)]);
}

using System.Text;
using CloudNative.CloudEvents;
using CloudNative.CloudEvents.SystemTextJson;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using static Uar.Tests.Platform.Audit.SealedLog;

namespace Uar.Tests.Platform.Audit;

public sealed class AuditorTests
{
    [Fact]
    public async Task An_auditor_reads_exports_and_verifies_in_the_studio_and_by_command()
    {
        await using var site = await TestSite.StartAsync();
        var (auditor, student) = (await site.SignInAsync("auditor"), await site.SignInAsync("student"));
        var form = new { resource = "prod-read", purpose = "A report", justification = "The figures are due today.", duration = "PT1H" };
        var requestId = (await student.PostAsync("/api/forms/temporary", form)).Expect(201)["requestId"];
        (await auditor.GetAsync($"/admin/requests/{requestId}")).Expect(200);
        (await student.GetAsync("/api/audit/export")).Expect(403);
        await Assert.ThrowsAnyAsync<Exception>(() => site.SignInAsync("owner", "not-the-password"));
        (await auditor.GetAsync("/api/audit/export?type=none")).Expect(200);
        await site.SealedAsync();

        var all = Read((await auditor.GetAsync("/admin/audit?handler=Export")).Expect(200).Text);
        string[] expected = ["session.started", "session.refused", "access.refused", "audit.exported", "access_request.viewed"];
        Assert.Empty(expected.Except(all.Select(each => each.Type)));
        var view = all.Single(each => each.Type == "access_request.viewed");
        Assert.Equal(($"request/{requestId}", new Uri(site.Url)), (view.Subject, view.Source));
        await Eventually.TrueAsync(() => site.Log.Contains($"\"id\":\"{view.Id}\""));

        var found = await Visit.OpenAsync(auditor, $"/admin/audit?actor=Auditor&targetId={requestId}");
        var link = Assert.Single(found.Document.QuerySelectorAll("tbody a")).GetAttribute("href")!;
        Assert.Contains("As signed", (await Visit.OpenAsync(auditor, link)).Text);
        Assert.Equal(view.Id, Assert.Single(Read((await auditor.GetAsync(found.One("a[href*=Export]").GetAttribute("href")!)).Text)).Id);
        Assert.Contains(
            "must end after", (await Visit.OpenAsync(auditor, "/admin/audit?from=2026-03-04&until=2026-03-01")).Expect(400).Text);

        var data = $"--data {site.DataFolder}";
        var checkpoint = await site.UseAsync<AuditSeals, string?>(seals => seals.CheckpointAsync(Ct));
        Assert.Contains("is intact", await UarProcess.RunAsync(0, site.DataFolder, $"audit verify {data} --checkpoint {checkpoint}"));
        Assert.Contains("is intact", (await Visit.OpenAsync(auditor, "/admin/audit")).Text);
        Assert.Contains("no database", await UarProcess.RunAsync(2, site.DataFolder, "audit verify --data elsewhere"));
        Dictionary<string, string?> otherKey = new() { ["ENCRYPTION_SECRET"] = new string('x', 32) };
        Assert.Contains("another key", await UarProcess.RunAsync(2, site.DataFolder, $"audit verify {data}", otherKey));

        var id = link.Split('/')[^1];
        await site.SqlAsync($"""UPDATE "AuditEvents" SET "After" = 'not JSON' WHERE "Id" = {id}""");
        Assert.Contains("Do not rely", (await Visit.OpenAsync(auditor, link)).Text);
        await site.WaitUntilAsync(
            () => site.UseAsync<AuditSeals, bool>(async seals => !await seals.IsVerifyingAsync(Ct)), "the first check");
        await site.AdvanceAsync("P1D");
        await Eventually.PassesAsync(async () =>
            Assert.Contains($"Event {id} was changed", (await Visit.OpenAsync(auditor, "/admin/audit")).Text));
        Assert.Contains($"Event {id} was changed", await UarProcess.RunAsync(1, site.DataFolder, $"audit verify {data}"));
        var exported = await UarProcess.RunAsync(0, site.DataFolder, $"audit export {data} --type access_request.viewed");
        Assert.Equal(view.Id, Assert.Single(Read(exported)).Id);

        await site.SqlAsync($"""UPDATE "AuditEvents" SET "After" = NULL WHERE "Id" = {id}""");
        var page = await Visit.OpenAsync(auditor, "/admin/audit");
        await (page with { Url = page.One("main form").GetAttribute("action")! }).SubmitAsync();
        await site.WaitUntilAsync(
            () => site.DbAsync(db => db.AuditVerifications.AnyAsync(run => run.StartedBy == "auditor" && run.Checkpoint != null, Ct)),
            "the auditor's verification");
    }

    private static List<CloudEvent> Read(string lines) =>
    [
        .. lines.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => new JsonEventFormatter().DecodeStructuredModeMessage(Encoding.UTF8.GetBytes(line), null, null)),
    ];
}

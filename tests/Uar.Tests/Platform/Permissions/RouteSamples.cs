using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Requests;
using Uar.Tests.Bulk.Batches;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.Platform.Permissions;

/// <summary>The samples that take more than one API call to make. The others are lines of the table.</summary>
internal static class RouteSamples
{
    public static async Task MakeAsync(Campus campus, Dictionary<string, string> samples)
    {
        var site = campus.Site;
        async Task<string> TokenAsync(string to, string path) => (await site.WaitForMailAsync(to, path)).Token;
        Task<string> AskAsync(string person) => campus.AskAsAsync(
            person, "temporary",
            new { resource = "prod-read", purpose = "Logs", justification = "A fault in production", duration = "PT8H" });

        samples["reviewed"] = await campus.AskAndConfirmAsync("reviewed@example.edu", "Rae Viewed");
        samples["task"] = await campus.OpenTaskAsync(samples["reviewed"]);
        samples["decide-token"] = await TokenAsync("director@example.edu", "/decide");
        samples["status-token"] = await site.UseAsync<ConfirmAddress, string>(async confirm =>
        {
            await campus.AskAsync("follower@example.edu", "Flo Lower");
            return await confirm.ConfirmAsync(await TokenAsync("follower@example.edu", "/verify/"), default);
        });
        samples["referred"] = await campus.AskAndConfirmAsync("referred@example.edu", "Rhea Ferred");
        (await (await campus.As("director")).PostAsync($"/api/admin/requests/{samples["referred"]}/send-to-faculty", new { })).Expect(200);
        samples["unconfirmed"] = await campus.AskAsync("unconfirmed@example.edu", "Una Confirmed");
        samples["verify-token"] = await TokenAsync("unconfirmed@example.edu", "/verify/");
        samples["admitted"] = await campus.AdmitAsync("admitted@example.edu", "Ada Mitted");
        samples["activate-token"] = await TokenAsync("admitted@example.edu", "/account/activate");
        samples["active"] = await campus.AdmitAsync("active@example.edu", "Ak Tive");
        (await campus.ActivateAsync(samples["active"], "Chosen-Words-1357!")).Expect(200);
        (await campus.Stranger.PostAsync("/api/auth/request-password-reset", new { email = "active@example.edu" })).Expect(200);
        samples["reset-token"] = await TokenAsync("active@example.edu", "/reset-password?token");

        samples["granted"] = await AskAsync("student");
        (await campus.DecideAsync("approver", samples["granted"])).Expect(200);
        await campus.WaitForStatusAsync(samples["granted"], "approved");
        await site.DbAsync(db =>
        {
            db.Attachments.Add(new Attachment(samples["granted"], "paper", "paper.pdf", "application/pdf", [1]));
            return db.SaveChangesAsync();
        });
        samples["grant"] = Assert.Single(await campus.Records.LiveGrantsAsync("student")).Id;
        samples["request"] = await campus.AskAsAsync(
            "student", "sponsored", new { sponsor = "sponsor", description = "A study of house prices." });
        await campus.SettleAsync();

        // Looking at a sponsored request is noted in its history, once a day for each viewer.
        foreach (var viewer in new[] { "sponsor", "auditor", "admin" })
        {
            (await (await campus.As(viewer)).GetAsync($"/admin/requests/{samples["request"]}")).Expect(200);
        }

        var clients = await Visit.OpenAsync(await campus.As("admin"), "/admin/clients");
        (await clients.PostAsync([("name", "robot"), ("purpose", "Reads grants"), ("scopes", Scopes.ReadGrants)])).Expect(302);

        samples["leaver"] = (await campus.Directory.AddUserAsync("leaver")).Id;
        var (admin, period) = (await campus.As("admin"), new { absent = "approver2", deputy = "leaver", until = campus.NextMonth() });
        (await admin.PostAsync("/api/deputies", period)).Expect(201);
        (await admin.PostAsync($"/api/people/{samples["leaver"]}/leave", new { reason = "Retired" })).Expect(200);

        samples["bpmn"] = await File.ReadAllTextAsync(Repository.PathOf("workflows/temporary.bpmn")) + "\n";
        samples["next-month"] = $"{site.Clock.GetUtcNow().AddMonths(1):yyyy-MM-dd}";
        samples["incident"] = await Planted.IncidentAsync(site);
        samples["drift"] = await Planted.ExtraMemberAsync(site, "student2");
    }
}

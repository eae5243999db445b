using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Two people who use single sign-on: Sol has a directory account, and Nora has only the roles of her claims.</summary>
internal sealed class SingleSignOn : Subject
{
    public override async Task RecordPresentAsync(Recorder site)
    {
        await site.AddResourceAsync("library", approvesAutomatically: true);
        await site.Registrar.AddAsync("sol");
        var form = new { resource = "library", purpose = "Reading", justification = "A thesis", duration = "P60D" };
        site.Requests["by sol"] = (await (await SolAsync(site)).PostAsync("/api/forms/temporary", form)).Expect(201)["requestId"]!;

        var nora = await NoraAsync(site, "nora");
        site.Requests["referred by nora"] = await site.Campus.AskAndConfirmAsync("first-guest@example.org", "First Guest");
        (await ApproveAsync(site, nora, "referred by nora")).Expect(200);
        site.Requests["waits for nora"] = await site.Campus.AskAndConfirmAsync("second-guest@example.org", "Second Guest");
        (await site.Campus.DecideAsync("director", site.Requests["waits for nora"])).Expect(200);
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        var own = (await (await SolAsync(site)).GetAsync("/api/grants")).Expect(200).Json.List("items");
        Assert.Equal(site.Requests["by sol"], Assert.Single(own).Text("requestId"));

        // Uar still knows her for a director, before she has signed in again.
        Assert.NotEmpty(site.MailTo("nora", "Something waits"));
        var decisions = await site.ListAsync("/api/reports/person/entries?person=nora&part=decisions");
        Assert.Equal(site.Requests["referred by nora"], Assert.Single(decisions).Text("requestId"));

        // Under a new name and address, only her subject at the provider can tell that she decided the first stage.
        var nora = await NoraAsync(site, "nora-married");
        Assert.Contains("another stage", (await ApproveAsync(site, nora, "referred by nora")).Expect(403).Text);
        (await ApproveAsync(site, nora, "waits for nora")).Expect(200);
        await site.Campus.WaitForStatusAsync(site.Requests["waits for nora"], "approved");
    }

    private static Task<TestClient> SolAsync(SiteInUse site) => site.Outside.SignOn.SignInAsync(site.Campus.Site, "subject-1", "sol");

    private static Task<TestClient> NoraAsync(SiteInUse site, string username) =>
        site.Outside.SignOn.SignInAsync(site.Campus.Site, "subject-2", username, "directors", "faculty");

    private static async Task<Reply> ApproveAsync(SiteInUse site, TestClient approver, string request)
    {
        var task = await site.Campus.OpenTaskAsync(site.Requests[request]);
        return await approver.PostAsync($"/api/tasks/{task}/decision", new { outcome = "approved" });
    }
}

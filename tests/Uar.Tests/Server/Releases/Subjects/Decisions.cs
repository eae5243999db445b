namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Two requests that one approver approved at once with one comment, and a third that got a comment of its own.</summary>
internal sealed class Decisions : Subject
{
    private static readonly (string Person, string Request, string Comment)[] Approvals =
    [
        ("together-one", "approved together 1", "comment on both"),
        ("together-two", "approved together 2", "comment on both"),
        ("by-itself", "approved alone", "comment on one"),
    ];

    public override async Task RecordPastAsync(Recorder site)
    {
        await site.AddResourceAsync("figures");
        foreach (var (person, request, _) in Approvals)
        {
            await site.Registrar.AddAsync(person);
            site.Requests[request] = await site.AskForAsync(person, "figures");
        }

        string[] taskIds =
        [
            await site.Campus.OpenTaskAsync(site.Requests["approved together 1"]),
            await site.Campus.OpenTaskAsync(site.Requests["approved together 2"]),
        ];
        var comment = site.Facts["comment on both"] = "The whole audit team needs this";
        await site.PostAsync("/api/tasks/decisions", new { taskIds, outcome = "approved", comment }, by: "approver");
        await site.ApproveAsync("approver", site.Requests["approved alone"], comment: site.Facts["comment on one"] = "Agreed by phone");
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        foreach (var (person, request, comment) in Approvals)
        {
            Assert.Equal(site.Requests[request], (await site.AssertHasAsync(person, "figures")).Text("requestId"));
            var decision = Assert.Single(Assert.Single(await site.ReportedAccessAsync(person)).List("decisions"));
            Assert.Equal(("approver", site.Facts[comment]), (decision.Text("decider"), decision.Text("comment")));

            // The comment on several requests is a staff note, also where it was stored before Uar told the two apart.
            var page = (await (await site.Campus.As(person)).GetAsync($"/requests/{site.Requests[request]}")).Expect(200);
            Assert.Equal(comment == "comment on one", page.Text.Contains(site.Facts[comment], StringComparison.Ordinal));
        }
    }
}

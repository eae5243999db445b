using System.Text.Json.Nodes;
using Uar.Tests.People.Persons;
using Uar.Tests.Processes.Reviews;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>
/// Two repeating reviews. One is open, has some answers, and has just lost a reviewer to a planned departure. The other has just fallen
/// due, and has yet to close and to repeat.
/// </summary>
internal sealed class Reviews : Subject
{
    // From the past to this subject's turn in the present are 15 days: two weeks, and the day of DueWork.
    private const string UntilRecorded = "P15DT30M";

    private static readonly string[] Members = ["review-ended", "review-kept", "review-late", "review-silent"];

    public override Version Since => new(0, 2, 0);

    public override async Task RecordPastAsync(Recorder site)
    {
        await site.Registrar.AddAsync([.. Members, "curator", "grower"]);
        await site.AdmitAsync("gardener");
        await site.AddResourceAsync("darkroom", owner: "curator");
        await site.AddResourceAsync("greenhouse", owner: "gardener");
        await site.GiveAsync("darkroom", "P60D", Members);
        await site.GiveAsync("greenhouse", "P60D", "grower");

        site.Facts["review, open"] = await OpenAsync(site, "Open review", ["darkroom", "greenhouse"], "owners", "P25D", "P30D", "end");
        await AnswerAsync(site, "review-kept", "keep");
        await AnswerAsync(site, "review-ended", "end");
        site.Facts["review, due"] =
            await OpenAsync(site, "Due review", ["greenhouse"], "user:curator", UntilRecorded, UntilRecorded, "keep");
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        var date = $"{site.Campus.Site.Clock.GetUtcNow().AddMinutes(10):yyyy-MM-ddTHH:mm:ssZ}";
        await site.PostAsync($"/api/people/{await site.Campus.PersonIdAsync("gardener")}/leave", new { reason = "Retires", date });
        await site.Outage.HoldAsync(
            ["review.close", "review.repeat", "review.check-reviewers", "person.disable"], () => site.AdvanceAsync("PT30M"));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        // Each standing is the status, and the number of rows in all, kept, ended and open.
        Assert.Equal("closed 1 1 0 0", await site.Campus.StandingAsync(site.Facts["review, due"]));
        Assert.Equal(2, (await NamedAsync(site, "Due review")).Count);

        Assert.Equal("open 5 1 1 3", await site.Campus.StandingAsync(site.Facts["review, open"]));
        await AnswerAsync(site, "review-late", "keep");
        Assert.False((await site.Campus.Directory.AccountAsync("gardener")).Enabled);
    }

    public override async Task CheckAfterTwoDaysAsync(SiteInUse site)
    {
        await site.Campus.Site.WaitForMailAsync("admin@example.edu", "Open review: 1 row waits");
        await AnswerAsync(site, "grower", "keep", by: "admin");
    }

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        Assert.Equal("closed 5 3 2 0", await site.Campus.StandingAsync(site.Facts["review, open"]));
        Assert.Equal(["review-kept", "review-late"], await site.MembersAsync("darkroom"));
        Assert.Equal(2, (await NamedAsync(site, "Open review")).Count);
    }

    private static async Task<string> OpenAsync(
        Recorder site, string name, string[] resources, string reviewer, string due, string every, string onSilence) =>
        (await site.PostAsync("/api/reviews", new { name, resources, reviewers = new[] { reviewer }, due, every, onSilence })).Text("id");

    private static async Task AnswerAsync(SiteInUse site, string person, string choice, string by = "curator")
    {
        var review = site.Facts["review, open"];
        var row = (await site.Campus.RowsAsync(by, review))[person];
        Assert.Null(await (await site.Campus.As(by)).AnswerRowAsync(review, row, choice));
    }

    private static async Task<List<JsonNode>> NamedAsync(SiteInUse site, string name) =>
        (await site.ListAsync("/api/reviews")).FindAll(review => review.Text("name") == name);
}

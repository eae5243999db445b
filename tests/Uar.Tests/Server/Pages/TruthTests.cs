using Uar.Tests.Access.Policies;
using Uar.Tests.Access.Temporary;
using Uar.Tests.Access.Terms;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Pages;

public sealed class LimitedSite : TemporarySite
{
    protected override SiteSetup Setup => new() { Settings = { ["RATE_LIMITS"] = "on" } };
}

/// <summary>What pages and mails say is what happens.</summary>
public sealed class TruthTests(LimitedSite site) : IClassFixture<LimitedSite>
{
    private Campus Campus => site.Campus;

    [Fact]
    public async Task The_warning_before_giving_back_names_all_that_then_ends_and_a_changed_plan_is_shown_again()
    {
        (await Campus.OfferAsync("training")).Expect(201);
        (await Campus.OfferAsync("laser", "requires: ['training']")).Expect(201);
        await Campus.GetAsync("student2", "training");
        var student = await Campus.As("student2");
        var grant = (await student.GetAsync("/api/grants?resource=training")).Items().Single()["id"]!.ToString();
        var early = await Visit.OpenAsync(student, $"/access/{grant}/end");
        await Campus.GetAsync("student2", "laser");
        var extension = (await student.PostAsync($"/api/grants/{grant}/extend", new { duration = "1 hour", justification = "More" }))
            .Expect(201);
        await Campus.SettleAsync();
        Assert.Contains($"/requests/{extension["requestId"]}\">Extension asked", (await student.GetAsync("/access")).Text);

        var warning = (await early.SubmitAsync()).Expect(409);

        Assert.Equal(2, warning.Document.QuerySelectorAll(".ending strong").Length);
        Assert.Contains("The waiting extension of", warning.Text);
        Assert.Equal("2", (await student.GetAsync("/api/grants"))["total"]);
        Assert.Equal("/access", (await warning.SubmitAsync()).Expect(200).Url);
        await Campus.SettleAsync();
        Assert.Equal("0", (await student.GetAsync("/api/grants"))["total"]);
        Assert.Equal("cancelled", await Campus.StatusAsync(extension["requestId"]!));
    }

    [Fact]
    public async Task A_form_that_is_sent_again_and_a_forgotten_password_always_get_a_mail_that_tells_the_truth()
    {
        const string Address = "again@example.edu";
        var id = await Campus.AskAsync(Address);
        await Campus.Site.AdvanceAsync("PT1M");
        await Campus.AskAsync(Address);
        var second = await Campus.Site.WaitForMailAsync(Address, "/verify/", 2);
        (await Campus.Stranger.PostAsync($"/api/verify/confirm?token={second.Token}")).Expect(200);
        Assert.Contains("Ada Lovelace", (await Visit.OpenAsync(Campus.Stranger, second.Link("/status"))).Expect(200).Text);
        await Campus.AskAsync(Address);
        await Campus.Site.WaitForMailAsync(Address, "still waits");
        (await Campus.DecideAsync("director", id)).Expect(200);
        await Campus.WaitForStatusAsync(id, "approved");
        await Campus.AskAsync(Address);
        await Campus.Site.WaitForMailAsync(Address, "your earlier one is approved");
        await Campus.AskAsync(Address);
        await Campus.SettleAsync();
        Assert.Equal(2, Campus.Site.Mail(Address, "asked for this already").Count);

        var grant = (await Campus.Records.GrantOfRequestAsync(id)).Id;
        var warning = await Visit.OpenAsync(await Campus.As("admin"), $"/access/{grant}/end");
        Assert.Contains("The account again is disabled", warning.Text);
        (await warning.SubmitAsync(("reason", "The course is over"))).Expect(200);
        foreach (var (address, truth) in new[] { (Address, "has no current access"), ("faculty@example.edu", "cannot set the password") })
        {
            (await (await Visit.OpenAsync(Campus.Stranger, "/forgot-password")).SubmitAsync(("email", address))).Expect(200);
            Assert.DoesNotContain("token=", (await Campus.Site.WaitForMailAsync(address, truth)).Text);
        }
    }

    [Fact]
    public async Task A_shortened_time_is_said_with_its_zone_and_the_grant_is_found_at_the_minute_that_pages_show()
    {
        await site.AddAsync("shortened");
        var id = await Campus.RequestAsync("student", "shortened", "PT4H");
        (await site.ApproveAsync(id, until: "1 hour")).Expect(200);

        var mail = await Campus.Site.WaitForMailAsync("student@example.edu", "less than the 4 hours");
        Assert.Contains("Times are in UTC.", mail.Text);
        Assert.Contains("You asked for 4 hours", (await Visit.OpenAsync(await Campus.As("student"), $"/requests/{id}")).Text);
        var (auditor, from) = (await Campus.As("auditor"), (await site.GrantOfAsync(id)).From.UtcDateTime);
        Assert.Contains(
            "1 person", (await Visit.OpenAsync(auditor, $"/admin/reports?resource=shortened&at={from:yyyy-MM-dd}&time={from:HH:mm}")).Text);
        Assert.Contains("approver", (await Visit.OpenAsync(auditor, "/admin/reports/person?person=pprov")).One(".rows").TextContent);
        Assert.NotNull(
            (await Visit.OpenAsync(auditor, $"/admin/requests/{id}")).One($"a[href='/admin/audit?handler=Export&targetId={id}']"));
        Assert.All(
            await Task.WhenAll(
                new[] { "", "/changes", "/person", "/terms" }.Select(path => Visit.OpenAsync(auditor, $"/admin/reports{path}"))),
            report => Assert.Contains("The audit log", report.One(".verification").TextContent));
    }

    [Fact]
    public async Task People_are_spoken_to_in_words_and_offered_only_what_works()
    {
        var (owner, auditor) = (await Campus.As("owner"), await Campus.As("auditor"));
        Assert.Contains("permission to see the settings", (await Visit.OpenAsync(owner, "/admin/settings")).Expect(403).Text);
        Assert.DoesNotContain("Name a deputy", (await Visit.OpenAsync(auditor, "/admin/deputies")).Text);
        (await auditor.PostAsync("/api/deputies", new { deputy = "student", until = $"{Campus.Site.Clock.GetUtcNow().AddDays(3):yyyy-MM-dd}" })).Expect(403);

        var editor = await Visit.OpenAsync(owner, "/admin/templates/request-rejected");
        Assert.Contains("Did you mean 'form.purpose'?", (await editor.SubmitAsync(("body", "For {{ form.purpos }}"))).Expect(400).Text);
        var saved = (await editor.SubmitAsync(("body", "For {{ form.duration }}: {{ form.purpose }}"))).Expect(200);
        Assert.Contains("For 4 hours: (the answer to", saved.One("#mail-sample").TextContent);

        await site.AddAsync("worded");
        var own = await Campus.RequestAsync("director", "worded", "PT3H");
        Assert.Equal($"/requests/{own}", (await Visit.OpenAsync(await Campus.As("director"), $"/admin/requests/{own}")).Expect(200).Url);
        (await Campus.DecideAsync("admin", own, "rejected")).Expect(200);
        await Campus.Site.WaitForMailAsync("director@example.edu", "For 3 hours");
    }

    [Fact]
    public void Only_the_formatter_writes_times_for_people()
    {
        var writers = Repository.SourceFiles()
            .Where(file => File.ReadAllText(file) is var text
                && (text.Contains("d MMM", StringComparison.Ordinal) || text.Contains("\"HH:mm", StringComparison.Ordinal)));

        Assert.Equal(["TimeText.cs"], writers.Select(Path.GetFileName));
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Processes.Events;
using Uar.Core.Provisioning.Assignments;
using Uar.Tests.Access.Policies;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Access.Temporary;

public sealed class ExtensionTests
{
    [Fact]
    public async Task An_extension_starts_at_the_end_counts_towards_a_stage_and_goes_with_an_early_end()
    {
        await using var campus = await Campus.StartAsync();
        (await campus.OfferAsync("write", PolicyCalls.TwoStages)).Expect(201);
        await campus.GetAsync("student", "write", "PT6H");
        var (student, first) = (await campus.As("student"), Assert.Single(await campus.Records.LiveGrantsOfAsync("student")));
        Task<Reply> ExtendAsync(TestClient client, string grant, string fields) =>
            client.PostAsync($"/api/grants/{grant}/extend", PolicyCalls.Json(fields));
        (await ExtendAsync(await campus.As("approver"), first.Id, "duration: 'PT4H', justification: 'Mine'")).Expect(403);
        Assert.Contains("justification", (await ExtendAsync(student, first.Id, "duration: 'PT4H'")).Expect(400).Text);
        Assert.Contains(
            "at most 7 days", (await ExtendAsync(student, first.Id, "duration: 'P8D', justification: 'More'")).Expect(400).Text);

        var request = (await ExtendAsync(student, first.Id, "duration: '4 hours', justification: 'Still broken'"))
            .Expect(201)["requestId"]!;

        Assert.Equal(request, (await ExtendAsync(student, first.Id, "duration: 'PT1H', justification: 'Again'")).Expect(201)["requestId"]);
        Assert.Equal(
            ("pending", "approved"), (await campus.ApproveAsync(request, "approver"), await campus.ApproveAsync(request, "faculty")));
        var next = await campus.Records.GrantOfRequestAsync(request);
        Assert.Equal((first.Until!.Value, first.Until + TimeSpan.FromHours(4)), (next.From, next.Until));
        (await ExtendAsync(student, first.Id, "duration: 'PT1H', justification: 'Again'")).Expect(409);
        await campus.Site.AdvanceAsync("PT7H");
        await campus.SettleAsync();
        Assert.Equal(["student"], await campus.Directory.MembersAsync("write"));
        Assert.Equal("Continued", await campus.Site.UseAsync(async (GrantRemovals removals) =>
            $"{(await removals.OfAsync(await campus.Site.DbAsync(db => db.Grants.ToListAsync()), default))[first.Id]}"));

        var page = await Visit.OpenAsync(student, $"/access/{next.Id}/extend");
        var third = (await page.SubmitAsync(("duration", "2 hours"), ("justification", "Nearly"))).Expect(200).Url.Split('/')[^1];
        await campus.ApproveAsync(third, "approver", "faculty");
        (await (await campus.As("admin")).PostAsync($"/api/grants/{next.Id}/revoke")).Expect(200);
        await campus.Site.AdvanceAsync("PT4H");
        Assert.Equal("", await campus.HeldByAsync("student"));
    }

    [Fact]
    public async Task A_guest_asks_for_a_second_event_and_extends_from_the_warning_mail()
    {
        await using var campus = await Campus.StartAsync();
        var now = campus.Site.Clock.GetUtcNow();
        await campus.Site.DbAsync(db =>
        {
            db.Events.AddRange(new[] { ("fair", 10), ("camp", 20) }.Select(each =>
                new SiteEvent { Id = each.Item1, Name = each.Item1, EndsAt = now.AddDays(each.Item2), CreatedAt = now, UpdatedAt = now }));
            return db.SaveChangesAsync();
        });
        async Task<string> AskAsync(string id, int nth)
        {
            var answers = PolicyCalls.Json($"name: 'Gil Guest', email: 'gil@example.org', institution: 'A society', eventIds: ['{id}']");
            var request = (await campus.Stranger.PostAsync("/api/forms/external", answers)).Expect(201)["requestId"]!;
            (await campus.Stranger.PostAsync($"/api/verify/confirm?token={(await campus.Site.WaitForMailAsync("gil@example.org", "/verify/", nth)).Token}")).Expect(200);
            await campus.ApproveAsync(request, "director");
            return request;
        }

        var (fair, camp) = (await AskAsync("fair", 1), await AskAsync("camp", 2));
        await campus.ApproveAsync(fair, "faculty");
        (await campus.ActivateAsync(fair, TestSite.Password)).Expect(200);
        await campus.ApproveAsync(camp, "faculty");
        var grant = await campus.Records.GrantOfRequestAsync(camp);
        Assert.Single(await campus.Directory.AccountsAsync(), account => account.Email == "gil@example.org");
        await campus.Site.AdvanceAsync("P14D");
        var link = (await campus.Site.WaitForMailAsync("gil@example.org", "Extend my access")).Link("/access/");
        var page = await Visit.OpenAsync(await campus.Site.SignInAsync(grant.Person), link);

        var request = (await page.SubmitAsync(("duration", "30 days"), ("justification", "The camp goes on")))
            .Expect(200).Url.Split('/')[^1];

        Assert.Equal("pending_faculty", await campus.ApproveAsync(request, "director"));
        Assert.Contains("The camp goes on", (await Visit.OpenAsync(await campus.As("faculty"), $"/admin/requests/{request}")).Text);
        await campus.ApproveAsync(request, "faculty");
        await campus.Site.AdvanceAsync("P10D");
        await campus.SettleAsync();
        Assert.Equal(grant.Until!.Value.AddDays(30), Assert.Single(await campus.Records.LiveGrantsOfAsync(grant.Person)).Until);
        Assert.True((await campus.Directory.AccountAsync(grant.Person)).IsUsableAt(campus.Site.Clock.GetUtcNow()));
    }

    [Fact]
    public async Task Someone_asks_for_another_from_a_later_start_and_neither_can_decide()
    {
        await using var campus = await Campus.StartAsync();
        await campus.Directory.GiveRoleAsync("director", "approver");
        var from = campus.Site.Clock.GetUtcNow().AddDays(3).UtcDateTime.Date.AddHours(9);
        Assert.Contains("Nobody with an account", (await campus.TryAsync("approver", "prod-read", more: "for: 'nobody'")).Expect(400).Text);
        Assert.Contains("has passed", (await campus.TryAsync("approver", "prod-read", more: "from: '2020-01-01'")).Expect(400).Text);

        var request = await campus.RequestAsync("approver", "prod-read", more: $"for: 'approver2', from: '{from:s}Z'");

        (await campus.DecideAsync("approver", request)).Expect(403);
        (await campus.DecideAsync("approver2", request)).Expect(403);
        Assert.Contains("by Alex Approver", (await Visit.OpenAsync(await campus.As("approver"), "/requests")).Text);
        Assert.Equal("approved", await campus.ApproveAsync(request, "director"));
        var grant = await campus.Records.GrantOfRequestAsync(request);
        Assert.Equal(("approver2", from, from.AddHours(4)), (grant.Person, grant.From.UtcDateTime, grant.Until!.Value.UtcDateTime));
        Assert.Empty(await campus.Directory.MembersAsync("prod-read"));
    }

    [Fact]
    public async Task A_file_is_limited_in_size_and_kind_and_downloaded_only_by_those_who_see_the_request()
    {
        await using var campus = await Campus.StartAsync();
        await campus.PublishAsync(new Diagram("signed").Approval("ask", "role:director")
            .Chain("start", "ask").Flow("ask", "yes", "approved").ToString()
            .Replace(
                "type=\"number\"", "type=\"number\"/><uar:field name=\"paper\" type=\"file\" max=\"1\" required=\"true\"",
                StringComparison.Ordinal));
        var (student, pdf) = (await campus.As("student"), "%PDF-1.7 signed"u8.ToArray());
        Task<Reply> SendAsync(string name, byte[] bytes) =>
            student.PostAsync("/api/forms/signed", new MultipartFormDataContent { { new ByteArrayContent(bytes), "paper", name } });

        Assert.Contains("no PDF, PNG or JPEG", (await SendAsync("page.pdf", "<html><script>"u8.ToArray())).Expect(400).Text);
        Assert.Contains("at most 1 MB", (await SendAsync("big.pdf", [.. pdf, .. new byte[1024 * 1024]])).Expect(400).Text);
        Assert.Contains("Choose a file", (await student.PostAsync("/api/forms/signed", new { paper = "typed.pdf" })).Expect(400).Text);
        var sent = await (await Visit.OpenAsync(student, "/request/signed"))
            .UploadAsync("paper", "../Zoë.html", [.. pdf, .. new byte[500_000]]);

        var address = $"{sent.Expect(200).Url}/files/paper";
        using var download = await (await campus.As("director")).Http.GetAsync(new Uri(address, UriKind.RelativeOrAbsolute));
        var headers = download.Content.Headers;
        Assert.Equal(
            ("attachment", "Zoë.pdf", 500_015L),
            (headers.ContentDisposition!.DispositionType, headers.ContentDisposition.FileNameStar, headers.ContentLength));
        (await (await campus.As("student2")).GetAsync(address)).Expect(403);
    }
}

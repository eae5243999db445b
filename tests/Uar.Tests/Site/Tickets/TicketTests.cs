using Microsoft.EntityFrameworkCore;
using Microsoft.Playwright;
using Uar.Core.Site.Tickets;
using Uar.Tests.Server.Api;
using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Site.Tickets;

public sealed class TicketTests(StudioSite studio) : IClassFixture<StudioSite>, IAsyncDisposable
{
    private const string Tickets = "/api/support/tickets";

    private TestSite Site => studio.Site;

    public async ValueTask DisposeAsync() => await studio.ClosePagesAsync();

    [Fact]
    public async Task A_student_asks_an_admin_answers_and_each_hears_of_the_other_by_mail()
    {
        var student = await studio.OpenAsync("/support", "student");
        await student.GetByRole(AriaRole.Link, new() { Name = "New ticket" }).ClickAsync();
        await student.Field("Subject").FillAsync("The <b>VPN</b> drops");
        await student.Field("What do you need").FillAsync($"[Click](https://example.org) {new string('x', 300)} the end");
        await student.Field("Severity").SelectOptionAsync("high");
        await student.AssertUsableAsync();
        await student.Button("Open ticket").ClickAsync();
        await student.SaysAsync("The answer will appear here.");

        var opened = await Site.WaitForMailAsync("admin@example.edu", "The <b>VPN</b> drops");
        Assert.Contains("Severity: high", opened.Text);
        Assert.DoesNotContain("the end", opened.Text);
        Assert.DoesNotContain("href=\"https://example.org", opened.Html);

        var admin = await studio.OpenAsync("/admin?tab=support", "admin");
        await admin.GetByRole(AriaRole.Link, new() { Name = "Needs an answer" }).ClickAsync();
        await admin.AssertUsableAsync();
        await admin.GetByRole(AriaRole.Link, new() { Name = "The <b>VPN</b> drops" }).ClickAsync();
        await Expect(admin).ToHaveURLAsync(opened.Link("/admin/support/"));
        await admin.Button("Mark as in progress").ClickAsync();
        await Expect(admin.Button("Mark as open")).ToBeVisibleAsync();
        await Site.WaitForMailAsync("student@example.edu", "from Open to In progress");
        await admin.Field("Your reply").FillAsync("Please update the client.");
        await admin.Button("Close ticket").ClickAsync();
        await admin.SaysAsync("Your reply is not sent yet");
        await admin.Button("Send and close").ClickAsync();
        await admin.SaysAsync("closed the ticket");
        await admin.AssertUsableAsync();

        var answer = await Site.WaitForMailAsync("student@example.edu", "Please update the client.");
        Assert.Contains("now Closed", answer.Text);
        await student.GotoAsync(answer.Link("/support/tickets/"));
        await student.Field("Your reply").FillAsync("It still drops.");
        await student.Button("Send reply").ClickAsync();
        await student.SaysAsync("Sam Student reopened the ticket");
        await student.AssertUsableAsync();
        await Site.WaitForMailAsync("admin@example.edu", "It still drops.");
        await student.GotoAsync("/support/tickets");
        await student.SaysAsync("Waits for an answer");
        await student.AssertUsableAsync();
    }

    [Fact]
    public async Task An_auditor_follows_a_statistic_to_its_events_and_narrows_them()
    {
        (await (await Site.SignInAsync("faculty")).GetAsync("/api/admin/logs")).Expect(403);
        var page = await studio.OpenAsync("/admin?tab=logs", "auditor");
        await page.GetByRole(AriaRole.Link, new() { Name = "Statistics" }).ClickAsync();
        await page.AssertUsableAsync();
        await page.GetByRole(AriaRole.Link, new() { Name = "audit", Exact = true }).ClickAsync();
        await page.Field("Any text").FillAsync("FACUL");
        await page.Field("Outcome").SelectOptionAsync("failed");
        await page.Content().GetByRole(AriaRole.Button, new() { Name = "Search" }).ClickAsync();
        await Expect(page.Locator(".listing tbody tr")).ToContainTextAsync(["access.refused"]);
        await Expect(page.Locator(".listing tbody tr")).ToHaveCountAsync(1);
        await page.AssertUsableAsync();
    }

    [Fact]
    [Trait("Fault", "operations 24")]
    public async Task A_ticket_names_only_a_request_of_its_owner_and_answers_never_follow_the_request()
    {
        var foreign = await studio.SubmitAsync("Vic Tim", "victim@example.edu");
        var (student, admin) = (await Site.SignInAsync("student2"), await Site.SignInAsync("admin"));
        Task<Reply> OpenAsync(string relatedRequestId) =>
            student.PostAsync(Tickets, new { subject = "Help", body = "Please", relatedRequestId });
        var (refused, unknown) = (await OpenAsync(foreign), await OpenAsync("none"));
        refused.ExpectFault("relatedRequestId");
        Assert.Equal(unknown["error"], refused["error"]);

        // As the portal may have stored it.
        var imported = new Ticket
        {
            Subject = "Imported",
            Body = "Old",
            Username = "student2",
            OwnerId = (await studio.Directory.AccountAsync("student2")).Id,
            OwnerName = "student2",
            RequestId = foreign,
            CreatedAt = Site.Clock.GetUtcNow(),
            UpdatedAt = Site.Clock.GetUtcNow(),
        };
        await Site.DbAsync(db => db.Add(imported).Context.SaveChangesAsync());
        (await admin.PostAsync($"{Tickets}/{imported.Id}/responses", new { message = "First private answer" })).Expect(201);
        (await student.PostAsync($"{Tickets}/{imported.Id}/responses", new { message = "And?" })).Expect(201);
        (await admin.PostAsync($"{Tickets}/{imported.Id}/responses", new { message = "Second private answer" })).Expect(201);
        await Site.WaitForMailAsync("student2@example.edu", "Second private answer");
        Assert.Empty(Site.Mail("victim@example.edu", "private answer"));
    }

    [Fact]
    [Trait("Fault", "operations 30")]
    public async Task Whoever_loses_the_admin_role_loses_other_peoples_tickets_in_the_same_session()
    {
        var owner = await Site.SignInAsync("director");
        var path = $"{Tickets}/{(await owner.PostAsync(Tickets, new { subject = "Private", body = "Mine" })).Expect(201)["ticketId"]}";
        await studio.Directory.GiveRoleAsync("director2", "admin");
        var former = await Site.SignInAsync("director2");
        Assert.Equal(
            "true", (await former.PostAsync($"{path}/responses", new { message = "Hello" })).Expect(201).Json["response"]!.Text("isStaff"));

        await studio.Directory.TakeRoleAsync("director2", "admin");
        (await former.GetAsync(path)).Expect(403);
        (await former.GetAsync($"{path}/responses")).Expect(403);
        (await former.PatchAsync(path, new { status = "closed" })).Expect(403);
        (await former.PostAsync($"{path}/responses", new { message = "Again" })).Expect(403);
        Assert.Empty((await former.GetAsync(Tickets)).List("tickets"));

        studio.Watched.GoDown();
        var during = await owner.GetAsync(Tickets);
        studio.Watched.Recover();
        during.Expect(503);
    }

    [Fact]
    public async Task Bad_input_is_named_at_its_field_and_what_was_typed_stays()
    {
        var client = await Site.SignInAsync("owner");
        var form = await Visit.OpenAsync(client, "/support/create");
        form = (await form.SubmitAsync(("subject", " "), ("body", "A long story"))).Expect(400);
        Assert.Contains("few words", form.MessageAt("subject"));
        Assert.Equal("A long story", form.ValueOf("body"));

        (await client.PostAsync(Tickets, new { subject = new string('s', 201), body = "b" })).ExpectFault("subject");
        (await client.PostAsync(Tickets, new { subject = "s", body = "b\0" })).ExpectFault("body");
        (await client.PostAsync(Tickets, new { subject = "s", body = "b", severity = "dire" })).ExpectFault("severity");
        var id = (await client.PostAsync(Tickets, new { subject = "s", body = "b" })).Expect(201)["ticketId"];
        (await client.PatchAsync($"{Tickets}/{id}", new { status = "done" })).ExpectFault("status");
        (await client.PostAsync($"{Tickets}/{id}/responses", new { })).ExpectFault("message");
        (await client.GetAsync($"{Tickets}/none")).Expect(404);
        Assert.Equal(1, await Site.DbAsync(db => db.Tickets.CountAsync(ticket => ticket.Username == "owner")));
    }
}

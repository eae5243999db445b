using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Tasks;
using Uar.Core.Site.Tickets;
using Uar.Tests.Server.Api;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Site.Tickets;

public sealed class TicketAndLogQueryTests
{
    private const string Tickets = "/api/support/tickets";

    [Theory]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    [Trait("Fault", "operations 15")]
    [Trait("Fault", "operations 25")]
    [Trait("Fault", "operations 28")]
    public async Task Tickets_and_events_are_paged_filtered_counted_and_exported_by_the_database(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(new SiteSetup
        {
            Database = database,
            Settings = { ["TICKET_CATEGORIES"] = "SDC,SOC", ["ADMIN_EMAIL"] = "desk@example.edu" },
        });
        var (student, admin) = (await campus.As("student"), await campus.As("admin"));
        await AddOldTicketsAsync(campus.Site);
        (await student.PostAsync(Tickets, new { subject = "s", body = "b", category = "Other" })).ExpectFault("category");
        var body = new { subject = "=1+1 für Zoë", body = "100% sure", category = "SOC", severity = "critical" };
        var id = (await student.PostAsync(Tickets, body)).Expect(201)["ticketId"]!;
        await campus.Site.WaitForMailAsync("desk@example.edu", "Category: SOC");

        await RaceAsync(campus, id);
        await ListTicketsAsync(admin, id);
        await ListEventsAsync(campus, id);
    }

    private static Task<int> AddOldTicketsAsync(TestSite site) => site.DbAsync(db =>
    {
        var start = site.Clock.GetUtcNow().AddDays(-200);
        db.AddRange(Enumerable.Range(0, 120).Select(day => new Ticket
        {
            Subject = $"Old {day}",
            Body = "Text",
            Severity = TicketSeverity.All[day % 3],
            Username = "earlier",
            OwnerName = "Earlier Owner",
            CreatedAt = start.AddDays(day),
            UpdatedAt = start.AddDays(day),
        }));
        return db.SaveChangesAsync();
    });

    private static async Task RaceAsync(Campus campus, string id)
    {
        var admin = await campus.As("admin");
        var replies = await Task.WhenAll(Enumerable.Range(0, 4).SelectMany(turn => new[]
        {
            admin.PatchAsync($"{Tickets}/{id}", new { status = "closed" }),
            admin.PostAsync($"{Tickets}/{id}/responses", new { message = $"Answer {turn}" }),
        }));
        Assert.All(replies, reply => Assert.InRange(reply.Status, 200, 201));
        await campus.SettleAsync();
        Assert.Equal(4, await campus.Site.DbAsync(db => db.TicketReplies.CountAsync()));
        Assert.Equal(1, await campus.Site.DbAsync(db => db.TicketStatusChanges.CountAsync(change => change.NewStatus == "closed")));
        Assert.Single(campus.Site.Mail("student@example.edu", "is now closed"));
    }

    private static async Task ListTicketsAsync(TestClient admin, string id)
    {
        const string All = "/api/admin/support/tickets";
        var last = await admin.GetAsync($"{All}?page=3");
        Assert.Equal((21, "Old 0"), (last.List("tickets").Count, last.List("tickets")[^1].Text("subject")));
        Assert.Equal(("121", "120"), (last.Json["pagination"]!.Text("total"), last.Json["pagination"]!.Text("openTickets")));
        foreach (var query in new[] { "search=ZOË", "search=%25", $"search=%23{id[..8].ToUpperInvariant()}", "category=SOC", "status=closed" })
        {
            Assert.Equal(id, (await admin.GetAsync($"{All}?{query}")).Only("tickets").Text("id"));
        }

        var bySeverity = (await admin.GetAsync($"{All}?sortBy=severity&limit=2")).List("tickets");
        Assert.Equal(["critical", "high"], bySeverity.Select(ticket => ticket.Text("severity")));
        Assert.Contains("40 found", (await Visit.OpenAsync(admin, "/admin/support?status=awaiting&severity=low")).Text);
        Assert.Contains("must be a day", (await Visit.OpenAsync(admin, "/admin/support?from=soon")).Expect(400).MessageAt("from"));

        var file = (await admin.GetAsync("/admin/support?handler=Export")).Expect(200).Text.TrimEnd().Split('\n');
        Assert.Equal(122, file.Length);
        Assert.Contains("\"'=1+1 für Zoë\",\"student\",\"SOC\",\"critical\",\"closed\",\"4\"", file[1]);
    }

    private static async Task ListEventsAsync(Campus campus, string id)
    {
        var (admin, student) = (await campus.As("admin"), await campus.As("student"));
        async Task<List<JsonNode>> LogsAsync(string query) => (await admin.GetAsync($"/api/admin/logs?limit=500&{query}")).List("logs");
        (await student.GetAsync("/api/admin/logs")).Expect(403);
        (await admin.PostAsync("/api/admin/track-view", new { pageName = "Users", category = "navigation" })).Expect(200);

        var all = await LogsAsync("");
        Assert.Equal(all.Count, (await LogsAsync("action=all&category=all&targetType=All&success=all")).Count);
        Assert.Equal("Users", Assert.Single(await LogsAsync("category=navigation")).Text("targetId"));
        Assert.Contains("permission", Assert.Single(await LogsAsync("success=false")).Text("errorMessage"));
        Assert.Equal(all.Count - 1, (await LogsAsync("success=true")).Count);
        Assert.Equal(id, Assert.Single(await LogsAsync("search=1%2B1 FüR")).Text("targetId"));
        Assert.Equal("ticket.opened", Assert.Single(await LogsAsync("username=TUDEN&category=support&targetType=ticket")).Text("action"));
        Assert.Empty(await LogsAsync("category=support&targetType=session"));
        Assert.Empty(await LogsAsync("endDate=2020-01-01"));
        (await admin.GetAsync("/api/admin/logs?startDate=soon")).ExpectFault("startDate");

        await campus.Site.AdvanceAsync("P2D");
        campus.Forget("admin");
        var stats = (await (await campus.As("admin")).PostAsync("/api/admin/logs", new { action = "get_stats" }))
            .Expect(200).Json["stats"]!;
        Assert.InRange((int)stats["last7Days"]! - (int)stats["last24Hours"]!, all.Count, int.MaxValue);
        Assert.Equal("admin", stats["topUsers"]![0]!.Text("username"));
        Assert.Contains(stats["topActions"]!.AsArray(), row => (row!.Text("action"), row!.Text("count")) == ("ticket.replied", "4"));
        Assert.Contains(stats["actionsByCategory"]!.AsArray(), row => (row!.Text("category"), row!.Text("count")) == ("support", "7"));
    }
}

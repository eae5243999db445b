using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Settings;
using Uar.Core.Site.Tickets;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Versions;

public sealed class MoveTests
{
    private static readonly (string, string)[] Notice = [("to", "requester"), ("template", "request-expired")];

    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    [InlineData(DatabaseKind.Postgres)]
    public async Task A_moved_request_repeats_no_mail_or_grant_and_skips_no_approval(DatabaseKind database)
    {
        await using var campus = await Campus.StartAsync(database);
        var site = campus.Site;
        Diagram Common(string reminder) => new Diagram("lab").Service("hello", "mail.send", Notice).Approval("first", "role:director")
            .Chain("start", "hello", "first").Timer(reminder, "first", "timeDuration", "P3D", interrupts: false)
            .Service("remind", "task.remind").Add("""<endEvent id="reminded"/>""").Chain(reminder, "remind", "reminded")
            .Service("grant", "access.grant").Chain("grant", "yes");
        await campus.PublishAsync(Common("old-reminder").Flow("first", "grant", "approved").ToString());
        var id = await campus.AskAsAsync("approver", "lab");
        var task = await campus.OpenTaskAsync(id);
        await site.WaitForMailAsync("director@example.edu", "/decide");
        await campus.SettleAsync();
        var (mails, timers) = (site.Mail().Count, await TimersAsync(campus));

        await campus.PublishAsync(Common("new-reminder").Approval("second", "role:faculty")
            .Flow("first", "second", "approved").Flow("second", "grant", "approved").ToString());
        var order = await OrderAsync(campus, "lab");
        (await (await campus.As("director")).PostAsync("/api/workflows/lab/move", order)).Expect(403);
        (await (await campus.As("admin")).PostAsync("/api/workflows/lab/move", order with { Version = 1 })).Expect(409);
        var twice = await Task.WhenAll(MoveAsync(campus, "lab", order), MoveAsync(campus, "lab", order));
        await campus.SettleAsync();

        Assert.Equal(1, twice.Sum(result => result["moved"]!.AsArray().Count));
        Assert.Equal(mails, site.Mail().Count);
        Assert.Equal(task, await campus.OpenTaskAsync(id));
        var now = await TimersAsync(campus);
        Assert.Equal(["first-deadline", "new-reminder"], now.Keys.Order());
        Assert.Equal(timers["first-deadline"], now["first-deadline"]);
        Assert.Equal(1, await site.DbAsync(db => db.History.CountAsync(line => line.Text.StartsWith("Moved from version 1 to version 2"))));

        (await campus.AnswerAsync("director", task, new { outcome = "approved" })).Expect(200);
        Assert.Equal(0, await GrantsAsync(campus, id));
        (await campus.DecideAsync("faculty", id)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        Assert.Equal(1, await GrantsAsync(campus, id));

        // Whichever wins, the request either ends on its old version or waits for the new approval.
        for (var round = 0; round < 3; round++)
        {
            var key = $"race{round}";
            await campus.PublishAsync(Stages(key, "first").ToString());
            var racer = await campus.AskAsAsync("approver", key);
            await campus.PublishAsync(Stages(key, "first", "second").ToString());
            var (move, open) = (await OrderAsync(campus, key), await campus.OpenTaskAsync(racer));
            var moving = MoveAsync(campus, key, move);
            (await campus.AnswerAsync("director", open, new { outcome = "approved" })).Expect(200);
            var moved = (await moving)["moved"]!.AsArray().Count == 1;
            await campus.SettleAsync();
            Assert.Equal(moved ? ("pending", 0) : ("approved", 1), (await campus.StatusAsync(racer), await GrantsAsync(campus, racer)));
        }
    }

    [Fact]
    public async Task A_move_cannot_lead_to_a_grant_that_the_decisions_do_not_cover()
    {
        await using var campus = await Campus.StartAsync();
        Diagram Original() => Stages("lab", "first", "second");
        string Edited(string old, string now) => Original().ToString().Replace(old, now, StringComparison.Ordinal);
        Diagram Gated(int days) => new Diagram("lab").Approval("first", "role:director").Approval("second", "role:faculty")
            .Approval("extra", "role:sponsor").Service("grant", "access.grant", ("until", "P1D"))
                .Add("""<exclusiveGateway id="long" default="short"/>""")
            .Add("""<sequenceFlow id="short" sourceRef="long" targetRef="second"/>""").Chain("start", "first").Chain("grant", "yes")
            .Flow("first", "long", "approved").Flow("long", "extra", condition: $"form.days == blank or form.days > {days}")
            .Flow("extra", "second", "approved").Flow("second", "grant", "approved");
        await campus.PublishAsync(Original().ToString());
        var id = await campus.AskAsAsync("approver", "lab", new { days = 5 });
        (await campus.DecideAsync("director", id)).Expect(200);

        (string File, string Reason)[] refused =
        [
            (Stages("lab", "extra", "first", "second").ToString(), "would skip “Approval”"),
            (Gated(days: 2).ToString(), "would skip “Approval”"),
            (Edited("role:director", "role:sponsor"), "would skip “Approval”"),
            (Stages("lab", "second", "first").ToString().Replace("P1D", "P300D", StringComparison.Ordinal), "other access"),
            (Stages("lab", "first").ToString(), "does not have"),
            (Edited("role:faculty", "role:sponsor"), "other people"),
            (Edited("""value="role:faculty"/>""", """value="role:faculty"/><uar:input name="quorum" value="2"/>"""), "other people"),
            (Edited("campus-lab", "guest-lab"), "another resource"),
            (Edited("<uar:field ", """<uar:field name="ticket" label="Ticket" type="text" required="true"/><uar:field """),
                "requires “Ticket”"),
        ];
        foreach (var (file, reason) in refused)
        {
            await campus.StoreUncheckedAsync(file);
            var result = await MoveAsync(campus, "lab", await OrderAsync(campus, "lab"));
            Assert.Empty(result["moved"]!.AsArray());
            Assert.Contains(result["stayed"]![0]!["reasons"]!.AsArray(),
                each => each!.GetValue<string>().Contains(reason, StringComparison.Ordinal));
        }

        Assert.Equal(1, await campus.Site.DbAsync(db => db.Instances.Where(each => each.RequestId == id)
            .Select(each => each.Version!.Number).SingleAsync()));

        // The further approval is only for longer requests than this one.
        await campus.PublishAsync(Gated(days: 8).ToString());
        Assert.Single((await MoveAsync(campus, "lab", await OrderAsync(campus, "lab")))["moved"]!.AsArray());
        (await campus.DecideAsync("faculty", id)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        var grant = await campus.Records.GrantOfRequestAsync(id);
        Assert.Equal(["director", "faculty"], grant.ApprovedBy.Order());

        Diagram Mailing() => new Diagram("mailing").Service("hello", "mail.send", Notice).Approval("first", "role:director");
        await campus.PublishAsync(Mailing().Chain("start", "hello", "first").Flow("first", "yes", "approved").ToString());
        await campus.AskAsAsync("approver", "mailing");
        await campus.SettleAsync();
        await campus.PublishAsync(Mailing().Chain("start", "first").Flow("first", "hello", "approved").Chain("hello", "yes").ToString());
        var preview = await (await campus.As("admin")).GetAsync("/api/workflows/mailing/move");
        Assert.StartsWith("It would repeat", preview.Json["items"]![0]!["reasons"]![0]!.GetValue<string>(), StringComparison.Ordinal);
    }

    private static Diagram Stages(string key, params string[] stages)
    {
        var diagram = new Diagram(key).Service("grant", "access.grant", ("until", "P1D")).Chain("start", stages[0]).Chain("grant", "yes");
        foreach (var (stage, next) in stages.Zip(stages.Skip(1).Append("grant")))
        {
            var role = stage switch { "first" => "director", "second" => "faculty", _ => "sponsor" };
            diagram.Approval(stage, $"role:{role}").Flow(stage, next, "approved");
        }

        return diagram;
    }

    private static async Task<int> GrantsAsync(Campus campus, string id) => (await campus.Records.GrantsOfRequestAsync(id)).Count;

    private static Task<Dictionary<string, DateTimeOffset>> TimersAsync(Campus campus) =>
        campus.Site.DbAsync(db => db.Bookmarks.ToDictionaryAsync(each => each.ElementId, each => each.DueAt));

    private static async Task<Order> OrderAsync(Campus campus, string key)
    {
        var preview = (await (await campus.As("admin")).GetAsync($"/api/workflows/{key}/move")).Expect(200).Json;
        return new Order((int)preview["version"]!, [.. preview["items"]!.AsArray().Select(item => (string)item!["instanceId"]!)]);
    }

    private static async Task<JsonNode> MoveAsync(Campus campus, string key, Order order) =>
        (await (await campus.As("admin")).PostAsync($"/api/workflows/{key}/move", order)).Expect(200).Json;

    private sealed record Order(int Version, string[] InstanceIds);
}

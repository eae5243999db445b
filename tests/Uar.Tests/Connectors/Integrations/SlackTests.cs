using System.Text;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Uar.Connectors.Slack;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Integrations;

public sealed class SlackTests
{
    private const string Markup = "<!channel> *Eve* & <https://example.org|x> {{ site.name }}";
    private const string Escaped = "&lt;!channel&gt; *Eve* &amp; &lt;https://example.org|x&gt; {{ site.name }}";

    [Fact]
    public async Task A_notice_stays_text_within_the_limits_and_a_failing_webhook_holds_nothing_up()
    {
        await using var slack = await FakeSlack.StartAsync();
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = slack.Webhook });
        await campus.PublishAsync(new Diagram("told").Service("tell", "slack.post", ("text", "{{ form.days }}"))
            .Chain("start", "tell", "yes")
            .ToString().Replace("type=\"number\"", "type=\"long-text\" max=\"2000\"", StringComparison.Ordinal));
        Assert.Contains("knows the webhook", await CheckSlack.RunAsync(campus.Site.Services, CancellationToken.None));
        slack.CallTimes.Clear();

        slack.Failures.Enqueue((429, "rate_limited"));
        slack.Failures.Enqueue((500, "rollup_error"));
        var id = await campus.AskAsAsync("student", "told", new { days = Markup + new string('&', 1500) });
        await campus.SettleAsync();

        var message = Assert.Single(slack.Messages.Values);
        var times = slack.CallTimes.ToList();
        Assert.True(times[1] - times[0] >= TimeSpan.FromMilliseconds(950), "Retry-After was not kept.");
        Assert.All([(string)message["text"]!, (string)message["blocks"]![0]!["text"]!["text"]!], text =>
        {
            Assert.StartsWith(Escaped, text);
            Assert.EndsWith("&amp;…", text);
        });
        var markup = Assert.Single(FakeSlack.PartsOf(message), part => (string?)part["type"] == "mrkdwn");
        Assert.Equal($"<{campus.Site.Url}/admin/requests/{id}|Open the request>", (string?)markup["text"]);

        slack.Failures.Enqueue((410, "channel_is_archived"));
        id = await campus.AskAsAsync("student2", "told", new { days = "Hello" });
        var incident = await campus.WaitForIncidentAsync(id);
        Assert.Equal((IncidentState.Open, "approved"), (incident.State, await campus.StatusAsync(id)));
        Assert.Contains("channel_is_archived", incident.Cause);
        (await (await campus.As("admin")).PostAsync($"/api/incidents/{incident.Id}/retry")).Expect(200);
        await campus.SettleAsync();
        Assert.Equal(2, slack.Messages.Count);
        await AssertKeptSecretAsync(campus, FakeSlack.WebhookSecret);
        (await SendAsync(campus, FakeSlack.Sign(slack.Click("U1", "approve", "task")))).Expect(404);
    }

    [Theory]
    [InlineData(DatabaseKind.Postgres)]
    public async Task A_click_counts_only_when_signed_fresh_and_by_someone_who_may_decide(DatabaseKind database)
    {
        await using var slack = await FakeSlack.StartAsync();
        await using var campus = await Campus.StartAsync(new SiteSetup { Database = database, Settings = slack.Bot });
        await campus.Site.AdvanceAsync("P3D");
        var id = await campus.AskAndConfirmAsync("eve@example.edu", Markup);
        await campus.SettleAsync();
        var message = MessageOf(slack, id);
        Assert.Contains(Escaped, FakeSlack.TextOf(message));
        Assert.DoesNotContain("<!", (string)message["text"]! + FakeSlack.TextOf(message));
        Assert.Equal(["approve", "reject"], FakeSlack.ButtonsOf(message).Select(button => (string?)button["action_id"]));
        var task = (string)FakeSlack.ButtonsOf(message)[0]["value"]!;

        slack.AddUser("director", "Director@example.edu");
        var click = slack.Click("director", "approve", task);
        var signed = FakeSlack.Sign(click);
        (await SendAsync(campus, FakeSlack.Sign(click, secret: "another"))).Expect(401);
        (await SendAsync(campus, FakeSlack.Sign(click, TimeSpan.FromMinutes(6)))).Expect(401);
        (await SendAsync(campus, FakeSlack.Sign(click, TimeSpan.FromMinutes(-6)))).Expect(401);
        (await SendAsync(campus, (signed.Body + "&more=1", signed.Headers))).Expect(401);
        (await SendAsync(campus, (signed.Body, []))).Expect(401);
        (await SendAsync(campus, FakeSlack.Sign(new string('x', 270_000)))).Expect(413);
        (await SendAsync(campus, FakeSlack.Sign(new { type = "block_actions", user = 7, actions = "none" }))).Expect(200);

        slack.AddUser("student", "student@example.edu");
        slack.AddUser("unknown", "director2@example.edu");
        slack.AddUser("deleted", "director@example.edu", deleted: true);
        slack.AddUser("bot", "director@example.edu", bot: true);
        slack.AddUser("foreign", "director@example.edu", team: "T2");
        string[] refused = ["bot", "deleted", "director", "foreign", "student", "unknown"];
        var clicks = refused.Select(user => FakeSlack.Sign(slack.Click(user, "approve", task, team: user == "foreign" ? "T2" : "T1")))
            .ToList();
        Assert.All(await Task.WhenAll(clicks.Select(each => SendAsync(campus, each))), reply => reply.Expect(200));
        await campus.SettleAsync();
        Assert.Equal(refused, slack.Whispers.Select(whisper => whisper.User).Order());

        // An address alone decides nothing, and nobody can link another's Slack user.
        var invited = slack.Whispers.Where(whisper => whisper.Text.Contains("/slack/link", StringComparison.Ordinal));
        Assert.Equal(["director", "student", "unknown"], invited.Select(whisper => whisper.User).Order());
        (await slack.LinkAsync("student", await campus.As("director"))).Expect(403);
        foreach (var (user, person) in new[] { ("director", "director"), ("student", "student"), ("unknown", "director2") })
        {
            (await slack.LinkAsync(user, await campus.As(person))).Expect(200);
        }

        // A replay of a click that was refused must not count once its sender could decide. Nor does a new address change who they are.
        (await SendAsync(campus, clicks[^1])).Expect(200);
        slack.AddUser("student", "director2@example.edu");
        await ClickAsync(campus, slack.Click("student", "approve", task));
        Assert.Empty(await campus.Records.DecisionsAsync(id));

        Assert.All(await Task.WhenAll(SendAsync(campus, signed), SendAsync(campus, signed)), reply => reply.Expect(200));
        await campus.WaitForStatusAsync(id, "approved");
        await campus.SettleAsync();
        var decision = Assert.Single(await campus.Records.DecisionsAsync(id));
        Assert.Equal(("director", "slack", refused.Length + 1), (decision.Decider, decision.Channel, slack.Whispers.Count));
        Assert.Contains("Approved by Dana Director", FakeSlack.TextOf(MessageOf(slack, id)));
        Assert.Empty(FakeSlack.ButtonsOf(MessageOf(slack, id)));

        await using var elsewhere = await FakeSlack.StartAsync();
        await ClickAsync(campus, slack.Click("unknown", "approve", task, responseUrl: $"{elsewhere.Url}/actions/unknown"));
        Assert.Empty(elsewhere.CallTimes);
        Assert.Equal(("unknown", "chat.postEphemeral"), (slack.Whispers.Last().User, slack.Whispers.Last().Way));
        Assert.Contains("Dana Director (director) answered", slack.Whispers.Last().Text);


        Assert.False(await campus.Site.DbAsync(db => db.Incidents.AnyAsync()));
    }

    [Fact]
    public async Task Messages_follow_their_tasks_and_offer_buttons_only_where_a_click_is_enough()
    {
        await using var slack = await FakeSlack.StartAsync();
        await using var campus = await Campus.StartAsync(new SiteSetup { Settings = slack.Bot });
        slack.AddUser("director", "director@example.edu");
        Assert.Contains("workspace Example", await CheckSlack.RunAsync(campus.Site.Services, CancellationToken.None));
        async Task<(string Id, string Task)> AskAsync(string key, string person, params (string, string)[] inputs)
        {
            await campus.PublishAsync(new Diagram(key).Approval("ask", "role:director", inputs)
                .Chain("start", "ask").Flow("ask", "yes", "approved").ToString());
            var id = await campus.AskAsAsync(person, key);
            await campus.SettleAsync();
            return (id, await campus.OpenTaskAsync(id));
        }

        async Task<string?> ReasonAsync(string id) => Assert.Single(await campus.Records.DecisionsAsync(id)).Comment;

        var typed = await AskAsync("typed", "student");
        await ClickAsync(campus, slack.Click("director", "approve", typed.Task));
        (await slack.LinkAsync("director", await campus.As("director"))).Expect(200);
        slack.Whispers.Clear();
        await ClickAsync(campus, slack.Click("director", "reject", typed.Task));
        Assert.Equal("pending", await campus.StatusAsync(typed.Id));
        await ClickAsync(campus, FakeSlack.Submit("director", Assert.Single(slack.Views), "Not this term"));
        Assert.Equal("Not this term", await ReasonAsync(typed.Id));
        Assert.Contains("Rejected by Dana Director", FakeSlack.TextOf(MessageOf(slack, typed.Id)));

        var plain = await AskAsync("plain", "student");
        await ClickAsync(campus, slack.Click("director", "reject", plain.Task, triggerExpired: true));
        Assert.Equal("Rejected in Slack", await ReasonAsync(plain.Id));

        var own = await AskAsync("own", "director");
        await ClickAsync(campus, slack.Click("director", "approve", own.Task));
        Assert.Equal(("director", "You cannot decide your own request.", "response_url"), Assert.Single(slack.Whispers));

        var pair = await AskAsync("pair", "student", ("quorum", "2"));
        await ClickAsync(campus, slack.Click("director", "approve", pair.Task));
        Assert.Contains("1 of 2 have approved: Dana Director", FakeSlack.TextOf(MessageOf(slack, pair.Id)));
        Assert.Equal(2, FakeSlack.ButtonsOf(MessageOf(slack, pair.Id)).Count);
        (await campus.DecideAsync("director2", pair.Id)).Expect(200);
        await campus.SettleAsync();
        Assert.Contains("Approved by Dana Director, Devon Director", FakeSlack.TextOf(MessageOf(slack, pair.Id)));

        var linking = await campus.AskAndConfirmAsync("student2@example.edu", "Sasha Student");
        var holder = await campus.Site.SignInAsync((await campus.Site.AddOldAccountAsync("old")).Username);
        var profile = (await holder.PostAsync("/api/forms/profile-link", new { email = "old@example.edu" })).Expect(201)["requestId"]!;
        (await holder.PostAsync($"/api/verify/confirm?token={(await campus.Site.WaitForMailAsync("old@example.edu")).Token}")).Expect(200);
        (string Id, string Task)[] linkOnly =
        [
            await AskAsync("signed-in", "student2", ("requireSignIn", "true")),
            await AskAsync("typed-id", "sponsor2", ("confirmRequester", "true")),
            (linking, await campus.OpenTaskAsync(linking)),
            (profile, await campus.OpenTaskAsync(profile)),
        ];
        foreach (var (id, task) in linkOnly)
        {
            Assert.Empty(FakeSlack.ButtonsOf(MessageOf(slack, id)));
            Assert.DoesNotMatch("student2|sponsor2|@", MessageOf(slack, id).ToJsonString());
            await ClickAsync(campus, slack.Click("director", "approve", task));
            Assert.Contains("cannot be answered in Slack", slack.Whispers.Last().Text);
            Assert.Empty(await campus.Records.DecisionsAsync(id));
        }

        var posted = slack.Messages.Count;
        await AskAsync("gathered", "student", ("notify", "digest"));
        Assert.Equal(posted, slack.Messages.Count);

        slack.Failures.Enqueue((200, "not_in_channel"));
        var unposted = await AskAsync("unposted", "student");
        Assert.Contains("not_in_channel", (await campus.WaitForIncidentAsync(unposted.Id)).Cause);
        (await campus.DecideAsync("director", unposted.Id)).Expect(200);
        Assert.Equal("approved", await campus.StatusAsync(unposted.Id));

        await campus.Site.AdvanceAsync("P15D");
        await campus.SettleAsync();
        Assert.Contains("The time to answer ran out", FakeSlack.TextOf(MessageOf(slack, own.Id)));
        await AssertKeptSecretAsync(campus, FakeSlack.Token);
    }

    private static JsonNode MessageOf(FakeSlack slack, string requestId) =>
        Assert.Single(slack.Messages.Values, message => FakeSlack.TextOf(message).Contains(requestId, StringComparison.Ordinal));

    private static Task<Reply> SendAsync(Campus campus, (string Body, (string, string)[] Headers) call) => campus.Stranger.SendAsync(
        HttpMethod.Post, "/api/slack/interactions",
        new StringContent(call.Body, Encoding.UTF8, "application/x-www-form-urlencoded"), call.Headers);

    private static async Task ClickAsync(Campus campus, object payload)
    {
        Assert.Empty((await SendAsync(campus, FakeSlack.Sign(payload))).Expect(200).Text);
        await campus.SettleAsync();
    }

    private static async Task AssertKeptSecretAsync(Campus campus, string secret)
    {
        var incidents = await campus.Site.DbAsync(db => db.Incidents.Select(each => each.Title + each.Cause + each.Job).ToListAsync());
        var events = await campus.Site.DbAsync(db => db.AuditEvents.Select(each => each.After).ToListAsync());
        Assert.Contains("keeps failing", campus.Site.Log);
        Assert.DoesNotContain(secret, campus.Site.Log + string.Concat(incidents) + string.Concat(events));
    }
}

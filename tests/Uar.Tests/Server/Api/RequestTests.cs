using System.Text;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Api;

/// <summary>The routes that are mostly queries, so they run on both databases.</summary>
public abstract class RequestTests(ApiSite api)
{
    [Fact]
    public async Task A_request_goes_from_form_to_grant_and_the_grant_can_be_revoked()
    {
        var asker = await api.VerifiedAsync();
        var task = (await api["director"].GetAsync($"/api/tasks?requestId={asker.Id}")).Only();
        task.ExpectKeys("id requestId workflow name outcomes");
        var path = $"/api/tasks/{task.Text("id")}";
        Assert.Equal(asker.Name, (await api["director"].GetAsync(path)).Expect(200).Json["account"]!.Text("username"));

        var username = ApiSite.NewName();
        (await api["director"].PostAsync($"{path}/decision", new { outcome = "approved", username, until = "P2D" })).Expect(200);
        (await api["director2"].PostAsync($"{path}/decision", new { outcome = "approved" })).Expect(409);
        await api.WaitForStatusAsync(asker, "approved");

        var request = await api["auditor"].GetAsync(asker.Path);
        request.Json.ExpectKeys("id workflow status email answers progress");
        Assert.Equal(("internal", asker.Email, username), (request["workflow"], request["email"], request["username"]));
        var grant = (await api.Admin.GetAsync($"/api/grants?person={username}&resource=campus-lab")).Only();
        grant.ExpectKeys("id person resource from until requestId approvedBy");
        Assert.Equal("director", grant["approvedBy"]![0]!.ToString());
        Assert.Empty((await api["student"].GetAsync($"/api/grants?person={username}")).List());

        var revoke = $"/api/grants/{grant.Text("id")}/revoke";
        (await api["student"].PostAsync(revoke)).Expect(403);
        (await api.Admin.PostAsync(revoke)).Expect(200);
        (await api.Admin.PostAsync(revoke, new { reason = "Again" })).Expect(409);
        Assert.Empty((await api.Admin.GetAsync($"/api/grants?person={username}")).List());
        (await api.Admin.GetAsync($"/api/grants?person={username}&at={Uri.EscapeDataString(grant.Text("from")!)}")).Only();
    }

    [Fact]
    public async Task Only_an_approver_can_answer_and_only_with_a_sound_answer()
    {
        var asker = await api.VerifiedAsync();
        var path = $"/api/tasks/{await api.TaskIdAsync(asker)}/decision";
        var yes = new { outcome = "approved" };

        (await api.Stranger.PostAsync(path, yes)).Expect(401);
        (await api["student"].PostAsync(path, yes)).Expect(403);
        (await api["auditor"].PostAsync(path, yes)).Expect(403);
        (await api["director"].PostAsync("/api/tasks/unknown/decision", yes)).Expect(404);
        (await api["director"].PostAsync(path, new { outcome = "maybe" })).ExpectFault("outcome");
        (await api["director"].PostAsync(path, new { outcome = "rejected" })).ExpectFault("comment");
        (await api["director"].PostAsync(path, new { outcome = "approved", until = "2001-01-01" })).ExpectFault("until");
        (await api["director"].PostAsync(path, new { outcome = 1 })).ExpectFault("outcome");
        (await api["director"].PostAsync(path, new { outcome = "approved", comment = new string('x', 300_000) })).Expect(413);
        Assert.Equal("pending_student_directors", await api.StatusAsync(asker));
    }

    [Fact]
    public async Task People_see_and_withdraw_their_own_requests_but_not_the_staffs_comments()
    {
        var (own, other) = (await api.VerifiedAsync(name: "student"), await api.VerifiedAsync());
        (await api["director"].PostAsync($"{own.Path}/comments", new { comment = "Is in my course" })).Expect(201);

        Assert.Equal(own.Id, (await api["student"].GetAsync("/api/requests")).Only().Text("id"));
        (await api["student"].GetAsync(other.Path)).Expect(403);
        (await api["student"].GetAsync($"{other.Path}/history")).Expect(403);
        Assert.Empty((await api["student"].GetAsync($"{own.Path}/comments")).List());
        Assert.Equal("Is in my course", (await api["auditor"].GetAsync($"{own.Path}/comments")).Only().Text("comment"));
        (await api["auditor"].PostAsync($"{own.Path}/comments", new { comment = "Noted" })).Expect(403);

        (await api.Admin.PostAsync($"{own.Path}/withdraw")).Expect(403);
        (await api["student"].PostAsync($"{own.Path}/withdraw")).Expect(200);
        (await api["student"].PostAsync($"{own.Path}/withdraw")).Expect(409);
        var history = (await api["student"].GetAsync($"{own.Path}/history")).List().ConvertAll(line => line.Text("text"));
        Assert.Equal("Request submitted", history[0]);
        Assert.Contains("Request withdrawn", history);
    }

    [Fact]
    public async Task Lists_are_filtered_sorted_and_paged()
    {
        var stem = ApiSite.NewName();
        await api.SubmitAsync(name: $"{stem}b");
        await api.SubmitAsync(name: $"{stem}a");
        var guest = await api.SubmitAsync(guest: true, name: $"{stem}c");

        var second = await api.Admin.GetAsync($"/api/requests?search={stem}&sortBy=name&sortOrder=asc&pageSize=2&page=2");
        Assert.Equal((guest.Id, "3"), (second.Only().Text("id"), second["total"]));
        var narrowed = await api.Admin.GetAsync($"/api/requests?search={stem}&workflow=internal&status=pending_verification");
        Assert.Equal("2", narrowed["total"]);

        var portal = await api["auditor"].GetAsync("/api/admin/requests?limit=1");
        Assert.Equal(guest.Id, portal.Only("requests").Text("id"));
        Assert.Equal(portal.Json["pagination"]!.Text("total"), portal.Json["pagination"]!.Text("totalPages"));
        Assert.Equal("500", (await api.Admin.GetAsync("/api/admin/requests?limit=9999")).Json["pagination"]!.Text("limit"));
    }

    [Theory]
    [InlineData("page=0", "page")]
    [InlineData("page=many", "page")]
    [InlineData("pageSize=501", "pageSize")]
    [InlineData("sortBy=password", "sortBy")]
    [InlineData("sortOrder=up", "sortOrder")]
    public async Task Bad_paging_is_refused_by_name(string query, string field)
    {
        foreach (var list in "forms requests tasks grants incidents workflows instances resources audit".Split(' '))
        {
            (await api.Admin.GetAsync($"/api/{list}?{query}")).ExpectFault(field);
        }
    }

    [Fact]
    public async Task A_filter_that_cannot_be_read_gets_400()
    {
        (await api.Admin.GetAsync("/api/grants?at=yesterday")).ExpectFault("at");
        (await api.Admin.GetAsync("/api/requests?status=%00")).Expect(400);
    }

    [Fact]
    public async Task A_new_version_takes_new_requests_and_leaves_waiting_ones_on_theirs()
    {
        Task<Reply> Publish(string by, string text) =>
            api[by].PostAsync("/api/workflows?note=Longer", new StringContent(text, Encoding.UTF8, "application/xml"));
        var waiting = await api.SubmitAsync(guest: true);
        var file = (await api["owner"].GetAsync("/api/workflows/external/versions/1")).Expect(200).Text;
        var changed = file.Replace("PT24H", "PT48H", StringComparison.Ordinal) + new string(' ', 1_000_000);

        (await Publish("auditor", changed)).Expect(403);
        (await Publish("owner", "<definitions")).ExpectFault("file");
        (await Publish("owner", file + new string(' ', 2 * 1024 * 1024))).Expect(413);
        var faulty = await Publish("owner", file.Replace("email.verify", "email.guess", StringComparison.Ordinal));
        Assert.Contains("unknown-activity", faulty.Expect(400).Json["findings"]!.AsArray().Select(finding => finding!.Text("rule")));
        Assert.Equal("2", (await Publish("owner", changed)).Expect(201)["version"]);

        Assert.Equal(changed, (await api["auditor"].GetAsync("/api/workflows/external/versions/2")).Text);
        (await api["owner"].GetAsync("/api/workflows/external/versions/3")).Expect(404);
        var versions = (await api["owner"].GetAsync("/api/workflows/external")).List("versions");
        Assert.Equal(["owner", null], versions.Select(version => version.Text("publishedBy")));
        var later = await api.SubmitAsync(guest: true);
        Assert.Equal("2", (await api["owner"].GetAsync($"/api/instances?requestId={later.Id}")).Only().Text("version"));
        var instanceId = (await api["owner"].GetAsync($"/api/instances?requestId={waiting.Id}")).Only().Text("id");
        var instance = await api["owner"].GetAsync($"/api/instances/{instanceId}");
        Assert.Equal(("1", "verify"), (instance["version"], instance.Only("tokens").Text("element")));
        Assert.Equal(["verify", "verify-deadline"], instance.List("bookmarks").Select(bookmark => bookmark.Text("element")));
    }

    [Fact]
    public async Task The_audit_log_is_filtered_by_what_who_and_when()
    {
        var asker = await api.VerifiedAsync();
        (await api.ActAsync(asker, "reject", new { reason = "No seats" }, by: "director")).Expect(200);
        var query = $"/api/audit?targetKind=request&targetId={asker.Id}&type=task.decided";

        var decided = (await api["auditor"].GetAsync($"{query}&actor=Director&from=2001-01-01T00:00:00-08:00")).Only();

        Assert.Equal(("api", "rejected"), (decided.Text("channel"), decided["after"]!.Text("outcome")));
        Assert.Empty((await api["auditor"].GetAsync($"{query}&actor=admin")).List());
        Assert.Empty((await api["auditor"].GetAsync($"{query}&until=2001-01-01T00:00:00Z")).List());
    }

    [Fact]
    public async Task A_resources_groups_are_shown_only_to_those_who_may_see_the_settings()
    {
        Assert.Null((await api["student"].GetAsync("/api/resources")).List()[0]["groups"]);
        Assert.NotEmpty((await api["auditor"].GetAsync("/api/resources")).List()[0]["groups"]!.AsArray());
    }

    [Fact]
    [Trait("Fault", "requests 17")]
    public async Task An_event_is_offered_while_it_is_open_and_is_kept_once_a_request_names_it()
    {
        async Task<string> Add(string endDate) =>
            (await api.Admin.PostAsync("/api/admin/events", new { name = "Fair", description = "In the hall", endDate }))
            .Expect(201).Json["event"]!.Text("id")!;
        async Task<List<string?>> Offered() =>
            (await api.Stranger.GetAsync("/api/events/active")).List("events").ConvertAll(item => item.Text("id"));
        var (first, second, ended) = (await Add("2099-01-01"), await Add("2099-01-01T12:00:00.000Z"), await Add("2001-01-01"));
        Assert.Equivalent(new[] { first, second }, await Offered(), strict: true);
        (await api.Admin.PostAsync("/api/admin/events", new { name = " " })).ExpectFault("name");
        (await api.Admin.PatchAsync($"/api/admin/events/{first}", new { endDate = "soon" })).ExpectFault("endDate");

        var cleared = await api.Admin.PatchAsync($"/api/admin/events/{first}", new { endDate = (string?)null });
        var changed = cleared.Expect(200).Json["event"]!;
        Assert.Equal((null, "In the hall"), (changed.Text("endDate"), changed.Text("description")));

        var asker = await api.SubmitAsync(guest: true, eventIds: [first, second]);
        Assert.Equal("Fair", (await api.RowAsync(asker))["event"]!.Text("name"));
        var listed = (await api["auditor"].GetAsync("/api/admin/events")).List("events").Single(item => item.Text("id") == first);
        Assert.Equal("1", listed["_count"]!.Text("accessRequests"));
        Assert.Equal("false", (await api.Admin.DeleteAsync($"/api/admin/events/{second}")).Expect(200).Json["event"]!.Text("isActive"));
        Assert.Null((await api.Admin.DeleteAsync($"/api/admin/events/{ended}")).Expect(200)["event"]);
        (await api.Admin.GetAsync($"/api/admin/events/{ended}")).Expect(404);
        Assert.Equal([first], await Offered());
    }
}

[Collection(SharedApiSite.Name)]
public sealed class RequestTestsOnSqlite(ApiSite api) : RequestTests(api);

public sealed class RequestTestsOnPostgres(PostgresApiSite api) : RequestTests(api), IClassFixture<PostgresApiSite>;

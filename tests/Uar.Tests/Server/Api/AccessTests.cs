using Uar.Tests.Support;

namespace Uar.Tests.Server.Api;

[Collection(SharedApiSite.Name)]
public sealed class AccessTests(ApiSite api)
{
    private static readonly string[] PortalActions =
    [
        "approve", "reject", "acknowledge", "create-account", "send-to-faculty", "return-to-faculty", "move-back", "manual-assign",
        "save-credentials", "update-account", "notify-faculty", "undo-notify-faculty", "resend-verification", "resend-notification",
        "resend-activation", "reset-password", "reveal-password", "comments",
    ];

    [Theory]
    [InlineData("requests", 200)]
    [InlineData("tasks", 200)]
    [InlineData("grants", 200)]
    [InlineData("resources", 200)]
    [InlineData("profile", 200)]
    [InlineData("profile/check-records", 200)]
    [InlineData("incidents", 403)]
    [InlineData("workflows", 403)]
    [InlineData("workflows/internal", 403)]
    [InlineData("workflows/internal/versions/1", 403)]
    [InlineData("instances", 403)]
    [InlineData("audit", 403)]
    [InlineData("admin/requests", 403)]
    [InlineData("admin/events", 403)]
    [InlineData("admin/blocklist", 403)]
    [InlineData("admin/settings", 403)]
    public async Task Auditors_and_admins_read_everything_and_strangers_nothing(string path, int forStudent)
    {
        (await api.Stranger.GetAsync($"/api/{path}")).Expect(401);
        (await api["student"].GetAsync($"/api/{path}")).Expect(forStudent);
        (await api["auditor"].GetAsync($"/api/{path}")).Expect(200);
        (await api.Admin.GetAsync($"/api/{path}")).Expect(200);
    }

    [Theory]
    [InlineData("POST", "incidents/unknown/retry")]
    [InlineData("POST", "incidents/unknown/cancel")]
    [InlineData("POST", "admin/events")]
    [InlineData("PATCH", "admin/events/unknown")]
    [InlineData("DELETE", "admin/events/unknown")]
    [InlineData("POST", "admin/blocklist")]
    [InlineData("PATCH", "admin/blocklist/unknown")]
    [InlineData("DELETE", "admin/blocklist/unknown")]
    [InlineData("PATCH", "admin/settings")]
    public async Task Only_admins_run_the_site(string method, string path)
    {
        Task<Reply> Send(TestClient client) => client.SendAsync(new HttpMethod(method), $"/api/{path}", new { });

        (await Send(api.Stranger)).Expect(401);
        (await Send(api["student"])).Expect(403);
        (await Send(api["director"])).Expect(403);
        (await Send(api["auditor"])).Expect(403);
    }

    [Fact]
    public async Task No_action_of_the_portal_works_for_a_stranger_a_student_or_an_auditor()
    {
        var asker = await api.VerifiedAsync();
        var name = (await api.ExistingAccountAsync()).Username;
        var body = new
        {
            reason = "No",
            comment = "No",
            ldapUsername = ApiSite.NewName(),
            newLdapUsername = ApiSite.NewName(),
            linkedAdUsername = name,
            forceAssignment = true,
        };
        foreach (var action in PortalActions)
        {
            (await api.Stranger.PostAsync($"{asker.PortalPath}/{action}", body)).Expect(401);
            (await api.ActAsync(asker, action, body, by: "student")).Expect(403);
            Assert.InRange((await api.ActAsync(asker, action, body, by: "auditor")).Status, 400, 410);
            (await api.ActAsync(asker with { Id = "unknown" }, action, body)).Expect(404);
        }

        var row = await api.RowAsync(asker);
        Assert.Equal(("pending_student_directors", null), (row.Text("status"), row.Text("ldapUsername")));
    }

    [Fact]
    public async Task Blocking_an_address_with_a_tag_blocks_it_with_any_other_and_with_none()
    {
        var name = ApiSite.NewName();
        (await api.Admin.PostAsync("/api/admin/blocklist", new { email = $"{name}+one@example.edu", reason = "Spam" })).Expect(201);

        foreach (var tag in new[] { "+one", "+two", "" })
        {
            (await api.Stranger.PostAsync("/api/request", new { name = "Pat", email = $"{name}{tag}@example.edu", isInternal = true }))
                .Expect(403);
        }
    }

    [Fact]
    public async Task A_blocked_address_cannot_ask_and_blocking_it_again_reactivates_its_entry()
    {
        var email = $"{ApiSite.NewName()}@example.edu";
        Task<Reply> Block(string? reason) => api.Admin.PostAsync("/api/admin/blocklist", new { email = email.ToUpperInvariant(), reason });
        Task<Reply> Ask() => api.Stranger.PostAsync("/api/request", new { name = "Pat", email, isInternal = true });
        (await Block(null)).ExpectFault("reason");
        var id = (await Block("Spam")).Expect(201).Json["blockedEmail"]!.Text("id");
        (await Block("Spam")).Expect(409);
        (await Ask()).Expect(403);

        var lifted = await api.Admin.PatchAsync($"/api/admin/blocklist/{id}", new { isActive = false, deactivationNotes = "A mistake" });
        Assert.Equal("admin", lifted.Expect(200).Json["blockedEmail"]!.Text("deactivatedBy"));
        Assert.Empty((await api.Admin.GetAsync($"/api/admin/blocklist?search={email}")).List("blockedEmails"));
        (await api.Admin.GetAsync($"/api/admin/blocklist?search={email}&includeInactive=true")).Only("blockedEmails");
        (await Ask()).Expect(201);

        var again = (await Block("More spam")).Expect(201).Json["blockedEmail"]!;
        Assert.Equal((id, "More spam", null), (again.Text("id"), again.Text("reason"), again.Text("deactivatedAt")));
        (await Ask()).Expect(403);
        (await api.Admin.DeleteAsync($"/api/admin/blocklist/{id}")).Expect(200);
        (await api.Admin.GetAsync($"/api/admin/blocklist/{id}")).Expect(404);
    }

    [Fact]
    public async Task A_registration_switch_closes_its_own_form_and_other_settings_are_refused()
    {
        Task<Reply> Set(object body) => api.Admin.PatchAsync("/api/admin/settings", body);
        (await Set(new { internalRegistrationDisabled = true, darkMode = true })).ExpectFault("darkMode");
        await api.SubmitAsync();

        (await Set(new { internalRegistrationDisabled = true })).Expect(200);
        var refused = await api.Stranger.PostAsync("/api/forms/internal", new { name = "Pat", email = "closed@example.edu" });
        var settings = (await api.Admin.GetAsync("/api/admin/settings")).Json["settings"]!;
        await api.SubmitAsync(guest: true);
        (await Set(new { internalRegistrationDisabled = false })).Expect(200);

        refused.Expect(503);
        Assert.Equal(("true", "admin"), (settings.Text("internalRegistrationDisabled"), settings.Text("lastModifiedBy")));
        await api.SubmitAsync();
    }

    [Fact]
    public async Task The_api_description_has_every_route_with_a_summary_a_tag_and_its_types()
    {
        var document = (await api.Stranger.GetAsync("/openapi/v1.json")).Expect(200).Json;
        var paths = document["paths"]!;

        paths.ExpectKeys("/api/forms/{key} /api/request /api/tasks/{id}/decision /api/grants /api/workflows /api/audit /api/admin/events");
        paths.ExpectKeys(string.Join(' ', PortalActions.Select(action => $"/api/admin/requests/{{id}}/{action}")));
        Assert.All(paths.AsObject().SelectMany(path => path.Value!.AsObject()), operation => operation.Value!.ExpectKeys("summary tags"));
        Assert.Contains("pageSize", paths["/api/requests"]!["get"]!["parameters"]!.AsArray().Select(each => each!.Text("name")));
        Assert.Equal("id", Assert.Single(paths["/api/admin/requests/{id}/approve"]!["post"]!["parameters"]!.AsArray())!.Text("name"));
        document["components"]!["schemas"]!["DecisionBody"]!["properties"]!.ExpectKeys("outcome comment until username linkUsername");
        document["components"]!["schemas"]!["PortalRequest"]!["properties"]!.ExpectKeys("ldapUsername provisioningState");
    }
}

using Uar.Activities.Approvals;
using Uar.Core.Platform.Links;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Api;

[Collection(SharedApiSite.Name)]
public sealed class PortalActionTests(ApiSite api)
{
    private static readonly object Reason = new { reason = "No seats left" };

    [Fact]
    [Trait("Fault", "requests 1")]
    public async Task A_guest_goes_the_portals_way_and_gets_an_account_only_after_a_second_persons_approval()
    {
        var (asker, username) = (await api.VerifiedAsync(guest: true), ApiSite.NewName());
        var end = api.Site.Clock.GetUtcNow().AddDays(60).ToString("yyyy-MM-dd'T'12:00:00", null);
        var credentials = new { ldapUsername = username, vpnUsername = $"v{username}", password = "Typed-1", expirationDate = end };

        Assert.Contains("not kept", (await api.ActAsync(asker, "save-credentials", credentials)).Only("warnings").ToString());
        var referred = (await api.ActAsync(asker, "create-account")).Expect(200).Json["request"]!;
        Assert.Equal(("pending_faculty", "admin"), (referred.Text("status"), referred.Text("acknowledgedBy")));
        Assert.Null(await api.AccountAsync(username));
        (await api.ActAsync(asker, "approve", new { message = "Welcome" })).Expect(403);

        var approved = (await api.ActAsync(asker, "approve", new { message = "Welcome" }, by: "faculty")).Expect(200).Json["request"]!;
        Assert.Equal(("approved", "Welcome"), (approved.Text("status"), approved.Text("approvalMessage")));
        await api.WaitForStatusAsync(asker, "approved");
        var row = await api.RowAsync(asker);
        Assert.Equal(("succeeded", $"v{username}"), (row.Text("provisioningState"), row.Text("vpnUsername")));
        Assert.StartsWith(end, row.Text("accountExpiresAt"));
        Assert.Equal(asker.Email, (await api.AccountAsync(username))?.Email);
    }

    [Theory]
    [InlineData("acknowledge", null)]
    [InlineData("create-account", null)]
    [InlineData("send-to-faculty", "admin")]
    [InlineData("return-to-faculty", "admin")]
    [Trait("Fault", "requests 19")]
    public async Task Every_way_to_faculty_ends_in_an_account_that_is_made_after_approval(string action, string? sentBy)
    {
        var asker = await api.VerifiedAsync();
        var body = new { ldapUsername = asker.Name };

        Assert.Equal(sentBy, (await api.ActAsync(asker, action, body)).Expect(200).Json["request"]!.Text("sentToFacultyBy"));
        Assert.Equal("pending_faculty", (await api.ActAsync(asker, action, body)).Expect(400)["currentStatus"]);
        Assert.Null(await api.AccountAsync(asker.Name));

        (await api.ActAsync(asker, "approve", by: "faculty")).Expect(200);
        await api.WaitForStatusAsync(asker, "approved");
        Assert.NotNull(await api.AccountAsync(asker.Name));
    }

    [Fact]
    public async Task Faculty_can_be_told_again_and_moving_back_clears_the_marks()
    {
        var asker = await api.VerifiedAsync();
        (await api.ActAsync(asker, "notify-faculty")).Expect(400);
        (await api.ActAsync(asker, "move-back")).Expect(400);
        (await api.ActAsync(asker, "create-account", by: "director")).Expect(200);
        (await api.ActAsync(asker, "undo-notify-faculty")).Expect(400);

        // A notice that overtakes the first announcement leaves that nobody to ask.
        await api.Site.WaitForMailAsync("faculty@example.edu", $"Approval needed: {asker.Name}");
        Assert.NotNull((await api.ActAsync(asker, "notify-faculty")).Expect(200).Json["request"]!["sentToFacultyAt"]);
        await api.Site.WaitForMailAsync("faculty@example.edu", $"Approval needed: {asker.Name}", count: 2);
        Assert.Null((await api.ActAsync(asker, "undo-notify-faculty")).Expect(200).Json["request"]!["sentToFacultyAt"]);

        (await api.ActAsync(asker, "notify-faculty")).Expect(200);
        var row = (await api.ActAsync(asker, "move-back")).Expect(200).Json["request"]!;
        Assert.Equal(("pending_student_directors", null, null), (row.Text("status"), row["sentToFacultyAt"], row["acknowledgedAt"]));
    }

    [Fact]
    public async Task Of_simultaneous_answers_one_wins()
    {
        var asker = await api.VerifiedAsync();

        var replies = await Task.WhenAll(Enumerable.Range(0, 8).Select(number =>
            api.ActAsync(asker, "reject", Reason, by: number % 2 == 0 ? "director" : "director2")));

        Assert.Single(replies, reply => reply.Status == 200);
        Assert.All(replies, reply => Assert.True(reply.Status is 200 or 400 or 409, reply.Text));
    }

    [Fact]
    [Trait("Fault", "requests 3")]
    public async Task A_refused_approval_or_rejection_leaves_the_account_as_it_was()
    {
        var (disabled, inUse) = (await api.ActivatedAsync(), await api.ActivatedAsync());
        var grantId = (await api.Admin.GetAsync($"/api/grants?person={disabled.Name}")).Only().Text("id");
        (await api.Admin.PostAsync($"/api/grants/{grantId}/revoke")).Expect(200);
        await api.Site.WaitUntilAsync(async () => await api.AccountAsync(disabled.Name) is { Enabled: false }, "the disabled account");

        (await api.ActAsync(disabled, "approve")).Expect(400);
        (await api.ActAsync(inUse, "reject", Reason)).Expect(400);

        Assert.False((await api.AccountAsync(disabled.Name))!.Enabled);
        Assert.Equal("disabled", (await api.RowAsync(disabled)).Text("adAccountStatus"));
        Assert.True((await api.AccountAsync(inUse.Name))!.Enabled);
    }

    [Fact]
    [Trait("Fault", "requests 5")]
    public async Task Rejecting_leaves_an_account_of_the_same_name_alone()
    {
        var namesake = await api.ExistingAccountAsync();
        var asker = await api.VerifiedAsync(name: namesake.Username);
        (await api.ActAsync(asker, "create-account", by: "director")).Expect(200);
        (await api.ActAsync(asker, "reject", new { })).ExpectFault("reason");

        var row = (await api.ActAsync(asker, "reject", Reason)).Expect(200).Json["request"]!;

        Assert.Equal(("rejected", "admin", "No seats left"), (row.Text("status"), row.Text("rejectedBy"), row.Text("rejectionReason")));
        await api.Site.WaitForMailAsync(asker.Email, "No seats left");
        Assert.Equivalent(namesake with { Enabled = true }, await api.AccountAsync(namesake.Username));
        (await api.ActAsync(asker, "comments", new { comment = "Told them in person" })).Expect(200);
        var comments = (await api.Admin.GetAsync($"{asker.PortalPath}/comments")).List("comments");
        Assert.Equal([null, "rejection", "system"], comments.Select(comment => comment.Text("type")));
    }

    [Fact]
    [Trait("Fault", "requests 7")]
    public async Task Nothing_but_the_link_verifies_a_request_and_nothing_revives_a_rejected_one()
    {
        var asker = await api.SubmitAsync();
        var token = await api.TokenAsync(asker, "/verify/confirm");
        (await api.ActAsync(asker, "resend-notification")).Expect(400);
        (await api.ActAsync(asker, "approve")).Expect(400);
        Assert.Equal("false", (await api.RowAsync(asker)).Text("isVerified"));

        var row = (await api.ActAsync(asker, "reject", Reason)).Expect(200).Json["request"]!;
        Assert.Equal(("admin", "No seats left"), (row.Text("rejectedBy"), row.Text("rejectionReason")));
        await api.Site.WaitForMailAsync(asker.Email, "No seats left");

        (await api.ConfirmAsync(token)).Expect(400);
        (await api.ActAsync(asker, "resend-notification")).Expect(400);
        (await api.ActAsync(asker, "resend-verification")).Expect(400);
        Assert.Equal("rejected", await api.StatusAsync(asker));
    }

    [Fact]
    public async Task A_resent_link_replaces_the_earlier_one()
    {
        var asker = await api.SubmitAsync();
        var first = await api.TokenAsync(asker, "/verify/confirm");
        (await api.ActAsync(asker, "resend-verification")).Expect(200);
        (await api.ConfirmAsync(first)).Expect(400);
        (await api.ConfirmAsync(await api.TokenAsync(asker, "/verify/confirm", count: 2))).Expect(200);

        // A resend that overtakes the first announcement leaves that nobody to ask.
        await api.Site.WaitForMailAsync("director@example.edu", $"Approval needed: {asker.Name}");
        (await api.ActAsync(asker, "resend-notification")).Expect(200);
        await api.Site.WaitForMailAsync("director@example.edu", $"Approval needed: {asker.Name}", count: 2);
        (await api.ActAsync(asker, "resend-activation")).Expect(400);
        (await api.ActAsync(asker, "approve")).Expect(200);

        var invitation = await api.TokenAsync(asker, "/account/activate");
        (await api.ActAsync(asker, "resend-activation")).Expect(200);
        (await api.ActivateAsync(invitation, asker.Name)).Expect(400);
        (await api.ActivateAsync(await api.TokenAsync(asker, "/account/activate", count: 2), asker.Name)).Expect(200);
        (await api.ActAsync(asker, "resend-activation")).Expect(400);
    }

    [Fact]
    [Trait("Fault", "requests 11")]
    [Trait("Fault", "requests 12")]
    public async Task No_answer_or_log_line_holds_a_password_or_a_token()
    {
        const string Typed = "Typed-By-Admin-2";
        var asker = await api.SubmitAsync();
        var token = await api.TokenAsync(asker, "/verify/confirm");
        var listed = (await api.Admin.GetAsync("/api/admin/requests")).Expect(200).Text;
        (await api.ConfirmAsync(token)).Expect(200);
        var saved = (await api.ActAsync(asker, "save-credentials", new { ldapUsername = asker.Name, password = Typed })).Expect(200).Text;

        var everything = listed + saved + (await api.Admin.GetAsync("/api/audit?pageSize=500")).Expect(200).Text + api.Site.Log;

        Assert.All([token, Typed, "\"accountPassword\"", "\"verificationToken\""], secret => Assert.DoesNotContain(secret, everything));
        Assert.Contains("resend-activation", (await api.ActAsync(asker, "reveal-password")).Expect(410)["error"]);
    }

    [Fact]
    [Trait("Fault", "requests 6")]
    public async Task Linking_keeps_the_accounts_own_description_address_and_password()
    {
        var (asker, existing) = (await api.VerifiedAsync(), await api.ExistingAccountAsync($"{ApiSite.NewName()}@example.edu"));
        Task<Reply> Link(Asker to, string name, bool force = true) =>
            api.ActAsync(to, "manual-assign", new { linkedAdUsername = name, forceAssignment = force });
        (await Link(asker, ApiSite.NewName())).Expect(404);
        (await Link(asker, "director")).ExpectFault("linkedAdUsername");
        Assert.Equal(asker.Name, (await Link(asker, existing.Username, force: false)).Expect(409)["suggestion"]);

        Assert.Equal(existing.Username, (await Link(asker, existing.Username)).Expect(200).Json["request"]!.Text("linkedAdUsername"));
        await api.WaitForStatusAsync(asker, "approved");

        var linked = (await api.AccountAsync(existing.Username))!;
        Assert.Equal((existing.Description, existing.Email), (linked.Description, linked.Email));
        await api.Site.SignInAsync(existing.Username);
        (await api.ActAsync(asker, "resend-activation")).Expect(400);
        (await Link(await api.VerifiedAsync(), existing.Username)).Expect(409);
    }
}

namespace Uar.Tests.Server.Api;

[Collection(SharedApiSite.Name)]
public sealed class PasswordTests(ApiSite api)
{
    private const string AskPath = "/api/auth/request-password-reset";
    private const string ResetPath = "/api/auth/reset-password";

    [Fact]
    public async Task Activation_needs_the_username_and_a_strong_password_and_works_once()
    {
        var asker = await api.ApprovedAsync();
        var token = await api.TokenAsync(asker, "/account/activate");

        (await api.ActivateAsync(token, username: null)).ExpectFault("username");
        Assert.NotEmpty((await api.ActivateAsync(token, asker.Name, "weak")).Expect(400).Json["issues"]!.AsArray());
        (await api.ActivateAsync("unknown", asker.Name)).Expect(400);
        Assert.Equal("true", (await api.ActivateAsync(token, asker.Name)).Expect(200)["success"]);
        (await api.ActivateAsync(token, asker.Name)).Expect(400);

        var holder = await api.Site.SignInAsync(asker.Name, ApiSite.NewPassword);
        var (profile, records) = (await holder.GetAsync("/api/profile"), await holder.GetAsync("/api/profile/check-records"));
        Assert.Equal(["username", "displayName", "email", "groups", "distinguishedName"], profile.Json.Keys());
        Assert.Equal(asker.Email, profile["email"]);
        Assert.Equal((asker.Id, "false"), (records.Json["accessRequestDetails"]!.Text("id"), records["needsVerification"]));
        Assert.Equal("true", (await api["owner"].GetAsync("/api/profile/check-records"))["needsVerification"]);
    }

    [Fact]
    [Trait("Fault", "requests 23")]
    public async Task Five_wrong_usernames_spend_the_invitation()
    {
        var asker = await api.ApprovedAsync();
        var token = await api.TokenAsync(asker, "/account/activate");
        for (var tries = 0; tries < 5; tries++)
        {
            (await api.ActivateAsync(token, "someone")).ExpectFault("username");
        }

        (await api.ActivateAsync(token, asker.Name)).Expect(400);
        Assert.False((await api.AccountAsync(asker.Name))!.Enabled);
    }

    [Fact]
    [Trait("Fault", "requests 13")]
    public async Task A_reset_answers_every_address_alike_works_once_and_ends_the_sessions()
    {
        var asker = await api.ActivatedAsync();
        var session = await api.Site.SignInAsync(asker.Name, ApiSite.NewPassword);
        var unknown = (await api.Stranger.PostAsync(AskPath, new { email = "nobody@example.edu" })).Expect(200);
        Assert.Equal(unknown.Text, (await api.Stranger.PostAsync(AskPath, new { email = asker.Email })).Text);
        var token = await api.TokenAsync(asker, "/reset-password");
        var body = new { token, newPassword = "Another-Passw0rd!" };

        Assert.Equal(asker.Email, (await api.Stranger.GetAsync($"{ResetPath}?token={token}")).Expect(200)["email"]);
        (await api.Stranger.PostAsync(ResetPath, body)).Expect(200);

        (await session.GetAsync("/api/profile")).Expect(401);
        (await api.Stranger.PostAsync(ResetPath, body)).Expect(400);
        Assert.Equal("false", (await api.Stranger.GetAsync($"{ResetPath}?token={token}")).Expect(400)["valid"]);
        Assert.Equal("false", (await api.Stranger.GetAsync($"{ResetPath}?token=unknown")).Expect(404)["valid"]);
        await api.Site.SignInAsync(asker.Name, body.newPassword);
    }

    [Fact]
    [Trait("Fault", "requests 13")]
    public async Task A_reset_by_username_is_only_for_the_signed_in_holder_of_a_managed_account()
    {
        var asker = await api.ActivatedAsync();
        var holder = await api.Site.SignInAsync(asker.Name, ApiSite.NewPassword);
        var body = new { username = asker.Name };

        (await api.Stranger.PostAsync(AskPath, body)).Expect(401);
        (await api["student"].PostAsync(AskPath, body)).Expect(403);
        (await api.Admin.PostAsync(AskPath, new { username = "admin" })).Expect(400);
        (await api["student"].PostAsync(AskPath, new { username = "student" })).Expect(400);
        (await holder.PostAsync(AskPath, body)).Expect(200);
        holder.CsrfToken = null;
        (await holder.PostAsync(AskPath, body)).Expect(403);

        await api.TokenAsync(asker, "/reset-password");
    }

    [Fact]
    public async Task An_admins_reset_goes_to_the_holder_and_needs_an_account()
    {
        var asker = await api.ActivatedAsync();

        (await api.ActAsync(await api.VerifiedAsync(), "reset-password")).Expect(400);
        (await api.ActAsync(asker, "reset-password")).Expect(200);

        (await api.Stranger.GetAsync($"{ResetPath}?token={await api.TokenAsync(asker, "/reset-password")}")).Expect(200);
    }
}

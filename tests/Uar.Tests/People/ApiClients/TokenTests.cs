using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.ApiClients;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.People.ApiClients;

public sealed class TokenTests
{
    private const string Requests = "/api/requests";

    [Fact]
    public async Task A_token_holds_on_every_node_until_it_or_its_secret_or_its_client_is_revoked()
    {
        Dictionary<string, string?> shared = new() { ["ENCRYPTION_SECRET"] = new string('k', 64), ["APP_URL"] = "http://127.0.0.1:5080" };
        await using var one = await TestSite.StartAsync(new SiteSetup { Database = DatabaseKind.Postgres, Settings = shared });
        await using var two = await TestSite.StartAsync(new SiteSetup { Settings = new(shared) { ["DATABASE_URL"] = one.DatabaseUrl } });
        var (client, other) =
            (await one.AddClientAsync("desk", Scopes.ReadRequests), await one.AddClientAsync("other", Scopes.ReadRequests));
        var tokens = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => one.TokenAsync(client)));
        async Task ExpectAsync(int status, string token) => (await two.Bearing(token).GetAsync(Requests)).Expect(status);

        (await one.OAuthAsync("revoke", other, ("token", tokens[0]))).Expect(200);
        Assert.Equal("invalid_client", (await one.OAuthAsync("revoke", client with { Secret = "wrong" }, ("token", tokens[0])))["error"]);
        await ExpectAsync(200, tokens[0]);
        (await one.OAuthAsync("revoke", client, ("token", tokens[0]))).Expect(200);
        (await one.OAuthAsync("revoke", client, ("token", "no token at all"))).Expect(200);
        await ExpectAsync(401, tokens[0]);
        await ExpectAsync(200, tokens[1]);
        (await one.AskForTokenAsync(client with { Name = "de\0sk" })).Expect(400);

        var admin = await one.SignInAsync("admin");
        async Task<Reply> PressAsync(string query)
        {
            var page = await Visit.OpenAsync(admin, "/admin/clients");
            const string Field = "__RequestVerificationToken";
            using var form = new FormUrlEncodedContent([new(Field, page.Document.QuerySelector($"[name={Field}]")!.GetAttribute("value"))]);
            return await admin.PostAsync($"/admin/clients?client=desk&{query}", form);
        }

        var renewed = client with
        {
            Secret = (await Visit.OpenAsync(admin, (await PressAsync("handler=Replace&seen=1")).Header("Location")!))
                .One("#secret").TextContent,
        };
        (await PressAsync("handler=Replace&seen=1")).Expect(409);
        await ExpectAsync(401, tokens[1]);
        Assert.Equal("invalid_client", (await two.AskForTokenAsync(client))["error"]);
        var last = await two.TokenAsync(renewed);
        await ExpectAsync(200, last);

        (await PressAsync("handler=Revoke")).Expect(302);
        await ExpectAsync(401, last);
        Assert.Equal("invalid_client", (await two.AskForTokenAsync(renewed))["error"]);
        await ExpectAsync(200, await one.TokenAsync(other));

        var events = await one.DbAsync(db => db.AuditEvents.Where(each => each.TargetKind == Kinds.Client).ToListAsync());
        Assert.Equal("client/desk", Assert.Single(events, each => each.Type == "client.token_revoked").Actor);
        Assert.Equal("admin", Assert.Single(events, each => each.Type == "client.revoked").Actor);
        var kept = one.Log + two.Log + StoredJson.Write(events) + StoredJson.Write(await one.DbAsync(db => db.ApiClients.ToListAsync()));
        Assert.All([client.Secret, renewed.Secret, last, .. tokens], secret => Assert.DoesNotContain(secret, kept));
    }

    [Fact]
    public async Task The_command_makes_a_client_whose_token_outlives_a_restart_but_not_its_hour()
    {
        await using var site = await TestSite.StartAsync(new SiteSetup { Settings = new() { ["RATE_LIMITS"] = "on" } });
        var printed = await UarProcess.RunAsync(
            0, site.DataFolder, $"admin create-client --name Desk --scope requests.read --scope grants.read --data {site.DataFolder}");
        var client = new ClientCredentials("desk", Regex.Match(printed, "CLIENT_SECRET=(.+)").Groups[1].Value);
        var token = await site.TokenAsync(client, Scopes.ReadRequests);
        Assert.Equal("invalid_scope", (await site.AskForTokenAsync(client, Scopes.ReadAudit)).Expect(400)["error"]);
        Assert.Equal("unsupported_grant_type", (await site.OAuthAsync("token", client, ("grant_type", "password"))).Expect(400)["error"]);
        (await site.NewClient().PostAsync("/api/oauth/token", new { client.Name })).Expect(400);

        await site.RestartAsync();
        (await site.Bearing(token).GetAsync(Requests)).Expect(200);
        Assert.Contains(Scopes.ReadGrants, (await site.Bearing(token).GetAsync("/api/grants")).Expect(403)["error"]);
        (await site.Bearing(token[..^4] + "AAAA").GetAsync(Requests)).Expect(401);
        await site.AdvanceAsync("PT61M");
        Assert.Contains("invalid_token", (await site.Bearing(token).GetAsync(Requests)).Expect(401).Header("WWW-Authenticate"));
        await site.WaitUntilAsync(() => site.DbAsync(async db => !await db.ClientTokens.AnyAsync()), "the dead token's row is deleted");

        var guesses = await Task.WhenAll(Enumerable.Range(0, 121).Select(_ => site.AskForTokenAsync(client with { Secret = "guess" })));
        Assert.NotNull(Assert.Single(guesses, guess => guess.Status == 429).Header("Retry-After"));
    }
}

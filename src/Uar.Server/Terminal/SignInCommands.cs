using System.CommandLine;
using System.Text.Json.Nodes;
using Uar.Server.Api;

namespace Uar.Server.Terminal;

internal static class SignInCommands
{
    public static Command Login()
    {
        var url = new Argument<string>("URL") { Description = "The site's address" };
        return new TerminalCommand("login", "Sign in through a browser, for 12 hours.") { url }
            .Does((_, site, output) => LoginAsync(site, output), open: call => new SiteClient(call.GetRequiredValue(url), token: null));
    }

    public static Command Logout() => new TerminalCommand(
        "logout",
        "Revoke the token in use, and forget it.").Does(async (_, site, output) =>
    {
        try
        {
            output.Say(await site.SendAsync(HttpMethod.Delete, "/me/token", content: null), "You are signed out.");
        }
        catch (SiteException refusal) when (refusal.Status == 401)
        {
            output.Say(new JsonObject { ["success"] = true }, "The token had ended already.");
        }

        if (Environment.GetEnvironmentVariable("UAR_TOKEN") is [_, ..])
        {
            TerminalOutput.Progress("That was UAR_TOKEN. To end a sign-in of uar login too, unset it and log out again.");
            return;
        }

        SiteClient.Forget();
    });

    public static Command Tokens()
    {
        var revoke = new Option<string>("--revoke") { Description = "Revoke the one with this id", HelpName = "ID" };
        return new TerminalCommand("tokens", "List your tokens. New ones are made on your profile.") { revoke }.Does(async (call, site, output) =>
        {
            if (call.GetValue(revoke) is { } id)
            {
                output.Say(
                    await site.SendAsync(HttpMethod.Delete, $"/me/tokens/{Uri.EscapeDataString(id)}", content: null),
                    "The token is revoked.");
                return;
            }

            output.Table(
                await site.ListAsync("/me/tokens"), "You have no token.", ("ID", token => token["id"]), ("NAME", token => token["name"]),
                ("ENDS", token => TerminalOutput.Time(token["expiresAt"])),
                ("LAST USED", token => TerminalOutput.Time(token["lastUsedAt"], "never")));
        });
    }

    private static async Task LoginAsync(SiteClient site, TerminalOutput output)
    {
        var begun = await site.SendAsync(HttpMethod.Post, "/oauth/device", new FormUrlEncodedContent([]));
        TerminalOutput.Progress($"Open {begun["verification_uri_complete"]} in a browser, and check that it shows {begun["user_code"]}.");
        while (true)
        {
            await Task.Delay(TimeSpan.FromSeconds((int)begun["interval"]!));
            try
            {
                using var form = new FormUrlEncodedContent([new("grant_type", OAuthEndpoints.DeviceGrant), new("device_code", $"{begun["device_code"]}")]);
                var token = $"{(await site.SendAsync(HttpMethod.Post, "/oauth/token", form))["access_token"]}";
                site.Remember(token);
                using var signedIn = new SiteClient(site.Url, token);
                var me = await signedIn.GetAsync("/me");
                output.Say(me, $"Signed in to {site.Url} as {me["name"]} ({me["username"]}).");
                return;
            }
            catch (SiteException refusal) when (refusal.Message is "access_denied" or "expired_token")
            {
                throw new SiteException(
                    refusal.Message == "access_denied" ? "The sign-in was not allowed." : "The code has expired. Run uar login again.",
                    401);
            }
            catch (SiteException refusal) when (refusal.Message == "authorization_pending" || refusal.MayPass)
            {
                // Nobody has answered yet.
            }
        }
    }
}

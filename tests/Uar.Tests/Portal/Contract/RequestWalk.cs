using Uar.Tests.Support;

namespace Uar.Tests.Portal.Contract;

public sealed class RequestWalk : IPortalWalk
{
    private const string Password = "Walked-Words-1357!";

    /// <summary>No password or token is kept where it could be read.</summary>
    private static readonly string[] Secrets = ["request.accountPassword", "request.verificationToken"];

    /// <summary>The account is made after the final approval, by a job.</summary>
    private static readonly string[] NotYetMade = [.. Secrets, "request.accountCreatedAt", "request.provisioningCompletedAt"];

    private static readonly string[] NotYetBegun = [.. NotYetMade, "request.provisioningState", "request.provisioningStartedAt"];

    public async Task RunAsync(PortalContract c)
    {
        await GuestAsync(c);
        var id = await MemberAsync(c);
        await PasswordsAsync(c, id);
        await SessionAsync(c);

        var linked = await c.Campus.AskAndConfirmAsync("walk-linked@example.edu", "Lin Ked");
        await c.Campus.Site.AddOldAccountAsync("walk-old");
        await ActAsync(
            c, linked, "manual-assign", new { linkedAdUsername = "walk-old", notes = "Known to us", forceAssignment = true }, NotYetMade);
        await c.CallAsync("GET /api/admin/requests", differs: ["requests.accountPassword", "requests.verificationToken"]);
    }

    private static Task<Reply> ActAsync(
        PortalContract c, string id, string action, object? body = null, string[]? differs = null, TestClient? by = null) =>
        c.CallAsync($"POST /api/admin/requests/{{id}}/{action}", [id], body, client: by, differs: differs);

    private static async Task GuestAsync(PortalContract c)
    {
        const string Email = "walk-guest@example.org";
        var (campus, end) = (c.Campus, c.Campus.Site.Clock.GetUtcNow().AddDays(30));
        var created = await (await campus.As("admin"))
            .PostAsync("/api/admin/events", new { name = "Walk", description = "Outdoors", endDate = end });
        string[] eventIds = [created.Expect(201).Json["event"]!["id"]!.ToString()];
        var form = new
        {
            name = "Gus Guest",
            email = Email,
            isInternal = false,
            institution = "A college",
            eventReason = "A course",
            eventIds,
        };
        var id = (await c.CallAsync("POST /api/request", body: form, client: campus.Stranger))["requestId"]!;
        await campus.Site.WaitForMailAsync(Email, "/verify/");
        await ActAsync(c, id, "resend-verification");
        var token = (await campus.Site.WaitForMailAsync(Email, "/verify/", count: 2)).Token;
        await c.CallAsync("POST /api/verify/confirm", query: $"?token={token}", client: campus.Stranger);

        await ActAsync(c, id, "resend-notification");
        await c.CallAsync("POST /api/admin/check-username", body: new { username = "walk-guest", requestId = id });
        await ActAsync(c, id, "comments", new { comment = "Seen" });
        await c.CallAsync("GET /api/admin/requests/{id}/comments", [id]);
        await c.CallAsync("GET /api/admin/requests/{id}", [id], differs: Secrets);
        var credentials = new { ldapUsername = "walk-guest", vpnUsername = "walk-guest", password = Password, expirationDate = end };
        await ActAsync(c, id, "acknowledge", credentials, Secrets);
        await ActAsync(c, id, "reveal-password", differs: ["status"]);
        await ActAsync(c, id, "move-back", differs: NotYetBegun, by: await campus.As("faculty"));
        await ActAsync(c, id, "send-to-faculty", new { message = "Please look" }, Secrets);
        await ActAsync(c, id, "reject", new { reason = "No seats left" }, Secrets, await campus.As("faculty"));
    }

    private static async Task<string> MemberAsync(PortalContract c)
    {
        var (id, faculty) = (await c.Campus.AskAndConfirmAsync("walk-member@example.edu", "Mem Ber"), await c.Campus.As("faculty"));
        await ActAsync(c, id, "save-credentials", new { ldapUsername = "walk-first", password = Password }, Secrets);
        await ActAsync(
            c, id, "update-account", new { oldLdapUsername = "walk-first", newLdapUsername = "walk-member", newPassword = Password });
        await ActAsync(c, id, "create-account", differs: NotYetBegun);
        await ActAsync(c, id, "notify-faculty", differs: NotYetBegun);
        await ActAsync(c, id, "undo-notify-faculty", differs: NotYetBegun);
        await ActAsync(c, id, "move-back", differs: NotYetBegun, by: faculty);
        await ActAsync(c, id, "return-to-faculty", differs: NotYetBegun);
        await ActAsync(c, id, "approve", new { message = "Welcome" }, NotYetMade, faculty);
        await c.Campus.WaitForStatusAsync(id, "approved");
        return id;
    }

    private static async Task PasswordsAsync(PortalContract c, string id)
    {
        const string Email = "walk-member@example.edu";
        var (site, client) = (c.Campus.Site, c.Campus.Stranger);
        await site.WaitForMailAsync(Email, "/account/activate");
        await ActAsync(c, id, "resend-activation");
        var token = (await site.WaitForMailAsync(Email, "/account/activate", count: 2)).Token;
        await c.CallAsync(
            "POST /api/account/activate", body: new { token, username = "walk-member", newPassword = $"First-{Password}" }, client: client);

        await ActAsync(c, id, "reset-password");
        await site.WaitForMailAsync(Email, "/reset-password?token");
        await c.CallAsync("POST /api/auth/request-password-reset", body: new { email = Email }, client: client);
        token = (await site.WaitForMailAsync(Email, "/reset-password?token", count: 2)).Token;
        await c.CallAsync("GET /api/auth/reset-password", query: $"?token={token}", client: client);
        await c.CallAsync("POST /api/auth/reset-password", body: new { token, newPassword = Password }, client: client);
    }

    private static async Task SessionAsync(PortalContract c)
    {
        var client = c.Campus.Site.NewClient();
        await c.CallAsync("POST /api/auth/login", body: new { username = "walk-member", password = Password }, client: client);
        foreach (var path in new[] { "csrf-token", "auth/session", "auth/check-admin", "profile", "profile/check-records" })
        {
            await c.CallAsync($"GET /api/{path}", client: client);
        }

        await c.CallAsync("POST /api/auth/logout", client: client);
        await c.CallAsync("POST /api/admin/logout", client: await c.Campus.As("admin"));
        c.Campus.Forget("admin");
    }
}

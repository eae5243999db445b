using System.Text.Json;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Tests.Support;

namespace Uar.Tests.Bulk.Lifecycle;

/// <summary>One site for a class's tests, which run one after another and so may break its directory.</summary>
public sealed class LifecycleSite : IAsyncLifetime
{
    public const string CronSecret = "the-cron-secret";

    public Campus Campus { get; private set; } = null!;

    public WatchedDirectory Watched { get; } = new();

    public async ValueTask InitializeAsync()
    {
        Campus = await Campus.StartAsync(new SiteSetup { Settings = { ["CRON_SECRET"] = CronSecret }, Services = Watched.AddTo });

        // As if the group had been given a role after the resource was saved.
        await Campus.Site.DbAsync(async db =>
        {
            (await db.Resources.FindAsync("guest-lab"))!.Groups = [BuiltInNames.RoleGroup("owner")];
            return await db.SaveChangesAsync();
        });
    }

    public ValueTask DisposeAsync() => Campus.DisposeAsync();
}

/// <summary>An action, under the portal's field names.</summary>
internal sealed record ActionRow(string Status, string? ErrorMessage);

internal static class LifecycleCalls
{
    public const string Route = "/api/admin/account-lifecycle";
    public const string Password = "Chosen-Words-1357!";

    /// <summary>Someone with an account that Uar created, a password, the campus lab and a VPN record.</summary>
    public static async Task JoinAsync(this Campus campus, string username, DateTimeOffset? until = null, string? vpnUsername = null)
    {
        var id = await campus.AskAndConfirmAsync($"{username}@example.edu");
        var approval = new { outcome = "approved", until, vpnUsername };
        (await campus.AnswerAsync("director", await campus.OpenTaskAsync(id), approval)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        (await campus.ActivateAsync(id, Password)).Expect(200);
        await campus.SettleAsync();
    }

    public static async Task<Reply> OrderAsync(
        this Campus campus, string actionType, string targetUsername, TimeSpan? after = null, string by = "admin") =>
        await (await campus.As(by)).PostAsync(
            Route, new { actionType, targetUsername, reason = "On leave", scheduledFor = campus.Site.Clock.GetUtcNow() + after });

    public static async Task<Reply> MemberAsync(this Campus campus, HttpMethod method, string group, string username) =>
        await (await campus.As("admin")).SendAsync(method, $"/api/admin/groups/{Uri.EscapeDataString(group)}/members", new { username });

    public static string ActionId(this Reply reply) => reply.Json["action"]!["id"]!.ToString();

    public static async Task<ActionRow> ActionAsync(this Campus campus, string id) =>
        (await (await campus.As("admin")).GetAsync($"{Route}/{id}")).Expect(200).Json["action"]
            .Deserialize<ActionRow>(JsonSerializerOptions.Web)!;

    public static Task WaitForActionAsync(this Campus campus, string id, string status) =>
        campus.Site.WaitUntilAsync(async () => (await campus.ActionAsync(id)).Status == status, $"the action is {status}");
}

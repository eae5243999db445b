using System.Reflection;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Directories;
using Uar.Core.Directories.BuiltIn;
using Uar.Core.Grants;
using Uar.Core.Lifecycle;
using Uar.Tests.Support;

namespace Uar.Tests.Lifecycle;

/// <summary>One site for a class's tests, which run one after another and so may break its directory.</summary>
public sealed class LifecycleSite : IAsyncLifetime
{
    public const string CronSecret = "the-cron-secret";

    public Campus Campus { get; private set; } = null!;

    /// <summary>Given the name of a call to the directory, what that call throws.</summary>
    public Func<string, Exception?> Fault { get; set; } = _ => null;

    public async ValueTask InitializeAsync() => Campus = await Campus.StartAsync(new SiteSetup
    {
        Settings = { ["CRON_SECRET"] = CronSecret, ["LDAP_KAMINO_EXTERNAL_GROUP"] = BuiltInNames.RoleGroup("owner") },
        Services = services => services.AddSingleton(provider => Faulty.Around(provider.GetRequiredService<BuiltInDirectory>(), this)),
    });

    public ValueTask DisposeAsync() => Campus.DisposeAsync();

    public class Faulty : DispatchProxy
    {
        private Func<string, IDirectory> _reach = null!;

        public static IDirectory Around(IDirectory real, LifecycleSite site)
        {
            var proxy = Create<IDirectory, Faulty>();
            ((Faulty)(object)proxy)._reach = call => site.Fault(call) is { } fault ? throw fault : real;
            return proxy;
        }

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) => targetMethod!.Invoke(_reach(targetMethod.Name), args);
    }
}

internal static class LifecycleCalls
{
    public const string Route = "/api/admin/account-lifecycle";
    public const string Password = "Chosen-Words-1357!";

    /// <summary>Someone with an account that Uar created, a password, the campus lab and a VPN record.</summary>
    public static async Task JoinAsync(this Campus campus, string username)
    {
        (await campus.ActivateAsync(await campus.AdmitAsync($"{username}@example.edu"), Password)).Expect(200);
        await campus.SettleAsync();
    }

    public static async Task<Reply> OrderAsync(
        this Campus campus, string actionType, string targetUsername, TimeSpan? after = null, string by = "admin") =>
        await (await campus.As(by)).PostAsync(
            Route, new { actionType, targetUsername, reason = "On leave", scheduledFor = campus.Site.Clock.GetUtcNow() + after });

    public static async Task<Reply> MemberAsync(this Campus campus, HttpMethod method, string group, string username) =>
        await (await campus.As("admin")).SendAsync(method, $"/api/admin/groups/{Uri.EscapeDataString(group)}/members", new { username });

    public static string ActionId(this Reply reply) => reply.Json["action"]!["id"]!.ToString();

    public static Task<LifecycleAction> ActionAsync(this Campus campus, string id) =>
        campus.Site.DbAsync(db => db.LifecycleActions.Include(action => action.History).SingleAsync(action => action.Id == id));

    public static Task WaitForActionAsync(this Campus campus, string id, LifecycleState state) =>
        campus.Site.WaitUntilAsync(async () => (await campus.ActionAsync(id)).State == state, $"the action is {state}");

    public static async Task<DirectoryAccount> EntryAsync(this Campus campus, string username) =>
        (await campus.Site.UseAsync((IDirectory directory) => directory.FindByUsernameAsync(username, default)))!;

    public static Task<DirectoryAccount> AddUserAsync(this Campus campus, string name) =>
        campus.Site.UseAsync((IDirectory directory) => directory.CreateAccountAsync(new NewAccount(name, name, null, "Made by hand"), default));

    public static Task<List<Grant>> LiveGrantsAsync(this Campus campus, string username) =>
        campus.Site.DbAsync(db => db.Grants.Where(grant => grant.Person == username && grant.State == GrantState.Live).ToListAsync());
}

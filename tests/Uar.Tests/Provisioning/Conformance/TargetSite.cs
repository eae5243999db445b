using System.Reflection;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Leaving;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Targets;
using Uar.Server.Settings;
using Uar.Tests.Bulk.Members;
using Uar.Tests.Provisioning.Targets;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Provisioning.Conformance;

/// <summary>A resource, and the one entitlement that it gives.</summary>
public sealed record Offer(string Key, string Entitlement);

/// <summary>A served site with one target, which it reaches through a relay. A class's tests take turns on it.</summary>
public abstract class TargetSite : IAsyncDisposable
{
    private Task? _started;
    private int _resources;

    public BareTarget Bare { get; private set; } = null!;
    public TcpRelay Relay { get; private set; } = null!;
    public Campus Campus { get; private set; } = null!;
    public TestClient Admin { get; private set; } = null!;

    /// <summary>While this is set, nothing that the converger does is recorded, as when the server dies just before it would be.</summary>
    public bool LosesRecords { get; set; }

    public bool IsDirectory => Bare.Key == "directory";

    public static string AddressOf(string username) => $"{string.Concat(username.Where(char.IsAsciiLetterOrDigit))}@example.edu";

    /// <summary>From a test, and not as the fixture starts: there xunit would take a missing server for a failure.</summary>
    public Task StartAsync() => _started ??= StartOnceAsync();

    /// <summary>Runs a part of a test with other settings.</summary>
    public async Task WithAsync(IEnumerable<KeyValuePair<string, string?>> changed, Func<Task> part)
    {
        var usual = Campus.Site.Setup;
        await Campus.Site.RestartAsync(usual with
        {
            Settings = usual.Settings.ExceptBy(changed.Select(each => each.Key), each => each.Key)
            .Concat(changed).ToDictionary()
        });
        try
        {
            await part();
        }
        finally
        {
            await Campus.Site.RestartAsync(usual);
        }
    }

    /// <param name="inTarget">False for someone who has an account only in the site's directory.</param>
    /// <returns>Their username.</returns>
    public async Task<string> AddPersonAsync(string name, bool inTarget = true)
    {
        var username = Bare.Unique(name);
        if (!IsDirectory)
        {
            await Campus.Directory.AddUserAsync(Bare.Unique(string.Concat(name.Where(char.IsAsciiLetterOrDigit))), AddressOf(username));
            await SetUsernameAsync(AddressOf(username), username);
        }

        if (inTarget)
        {
            await Bare.AddUserAsync(username);
        }

        return username;
    }

    /// <summary>Also to a name that the built-in directory would refuse.</summary>
    public Task SetUsernameAsync(string address, string username) => Campus.Site.DbAsync(db =>
        db.BuiltInUsers.Where(user => user.Email == address).ExecuteUpdateAsync(set => set.SetProperty(user => user.Username, username)));

    public Task NoticeRenamesAsync() =>
        Campus.Site.InScopeAsync(services => services.GetRequiredService<FollowDirectory>().EveryoneAsync(default));

    public async Task<Offer> OfferAsync(string name) => Bare is BareEndpoint
        ? new Offer((await SaveAsync(entitlement: null)).Expect(201)["key"]!, $"r{_resources}")
        : await OfferExistingAsync(await Bare.AddEntitlementAsync(name));

    public async Task<Offer> OfferExistingAsync(string entitlement) => new((await SaveAsync(entitlement)).Expect(201)["key"]!, entitlement);

    public Task<Reply> SaveAsync(string? entitlement) => Admin.PostAsync("/api/resources", new
    {
        key = $"r{++_resources}",
        name = $"Resource {_resources}",
        workflow = "temporary",
        approvers = (string[])["role:admin"],
        entitlements = entitlement is null ? [] : new[] { new { target = Bare.Key, name = entitlement } },
    });

    /// <summary>Starts a list, and does not wait for it.</summary>
    public Task<string> ListAsync(Offer offer, params IEnumerable<string> usernames) =>
        Campus.StartListAsync(offer.Key, usernames.Select(AddressOf), until: "P30D");

    public async Task GiveAsync(Offer offer, params string[] usernames)
    {
        await ListAsync(offer, usernames);
        foreach (var username in usernames)
        {
            await ReachesAsync(offer, username, "present confirmed");
        }
    }

    /// <summary>Through the ledger, so that it also works while the directory cannot say who is an admin.</summary>
    public Task EndAsync(Offer offer, string username) => Campus.Site.InScopeAsync(services =>
        services.GetRequiredService<UnitOfWork>().RunAsync(
            async () => await services.GetRequiredService<GrantLedger>().EndAsync(
                await services.GetRequiredService<UarDb>().Grants.SingleAsync(grant =>
                    grant.ResourceKey == offer.Key && grant.Holder!.Email == AddressOf(username) && grant.State == GrantState.Live),
                "done",
                default),
            default));

    public async Task TakeAsync(Offer offer, string username)
    {
        await EndAsync(offer, username);
        await ReachesAsync(offer, username, "absent confirmed");
    }

    /// <summary>Waits until the assignment reads as expected, such as <c>absent blocked</c>, and its reason holds the text.</summary>
    public async Task<Assignment> ReachesAsync(Offer offer, string username, string expected, string because = "")
    {
        Assignment? found = null;
        await Eventually.PassesAsync(async () =>
        {
            found = await Campus.Site.DbAsync(db => db.Assignments.AsNoTracking().Include(each => each.Entitlement).SingleOrDefaultAsync(each =>
                each.Target == Bare.Key && each.Person.Email == AddressOf(username) && each.Entitlement.Name != "account"
                && each.Sources.Any(
                    source => db.Requests.Any(request => request.Id == source.RequestId && request.ResourceKey == offer.Key))));
            var seen = $"{found?.Wanted} {found?.State}".ToLowerInvariant();
            Assert.True(seen == expected && $"{found?.Reason}".Contains(because, StringComparison.Ordinal),
                $"{username} is {seen}, not {expected}. {found?.Reason}");
        });
        return found!;
    }

    /// <summary>As when a job is delivered twice.</summary>
    public Task RepeatAsync(Assignment assignment) => Campus.Site.InScopeAsync(services => services.GetRequiredService<UnitOfWork>().RunAsync(
        async () => services.GetRequiredService<Intents>().Want(
            await services.GetRequiredService<UarDb>().Assignments.SingleAsync(each =>
                each.Id == assignment.Id), assignment.Wanted, requestId: null),
        default));

    public async Task AssertMembersAsync(string entitlement, params string[] usernames) =>
        Assert.Equal(usernames.Order(), (await Bare.MembersAsync(entitlement)).Order());

    public async Task RetryAsync() => (await Campus.SendFormAsync($"handler=Retry&key={Bare.Key}")).Expect(302);

    /// <returns>What a reconciliation found of people with this in their names.</returns>
    public async Task<List<JsonNode>> ReconcileAsync(string name)
    {
        var id = (int)(await Admin.PostAsync("/api/reconciliation")).Expect(202).Json["id"]!;
        await Eventually.TrueAsync(
            () => Campus.Site.DbAsync(db => db.ReconciliationRuns.AnyAsync(run => run.Id == id && run.FinishedAt != null)));
        Assert.Empty((await Admin.GetAsync("/api/reconciliation")).Json["runs"]![0]!["problems"]!.AsArray());
        return
        [
            .. (await Admin.GetAsync($"/api/reconciliation/drift?search={name}&pageSize=500")).Json["items"]!.AsArray().OfType<JsonNode>(),
        ];
    }

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        await (Campus?.DisposeAsync() ?? ValueTask.CompletedTask);
        Relay?.Dispose();
        await (Bare?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    protected abstract BareTarget NewBare();

    private async Task StartOnceAsync()
    {
        await (Bare = NewBare()).StartAsync();
        Relay = new TcpRelay(Bare.Server.Host, Bare.Server.Port);
        Campus = await Campus.StartAsync(new SiteSetup
        {
            Mode = HostMode.Serve,
            Settings = Bare.Settings(Relay.Port),
            Services = services => services.AddSingleton<ISubscriber<AssignmentsConfirmed>>(new RecordLoser(this)),
        });
        if (!IsDirectory)
        {
            await Campus.Directory.AddUserAsync("admin", "admin@example.edu");
            await Campus.Directory.GiveRoleAsync("admin", "admin");
        }

        Admin = await Campus.As("admin");
    }

    private sealed class RecordLoser(TargetSite site) : ISubscriber<AssignmentsConfirmed>
    {
        public Task HandleAsync(AssignmentsConfirmed happened, CancellationToken ct) =>
        site.LosesRecords ? throw new OutageException("The database", "the server died") : Task.CompletedTask;
    }
}

public sealed class TargetSite<TBare> : TargetSite
    where TBare : BareTarget
{
    public new TBare Bare => (TBare)base.Bare;

    /// <summary>Not by <c>new</c>, which would wrap the exception that skips a test.</summary>
    protected override BareTarget NewBare() => (TBare)ConstructorInvoker.Create(typeof(TBare).GetConstructor([])!).Invoke();
}

using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Targets;
using Uar.Core.Provisioning.Vpn;
using Uar.Tests.Support;

namespace Uar.Tests.Provisioning.Model;

/// <summary>One thing to have in a target, by a name that no rename changes.</summary>
internal sealed record Holding(string Target, string Name)
{
    public static readonly Holding Vpn = new(TargetKeys.Vpn, VpnPortals.Limited);

    /// <summary>The built-in directory knows a group for good by the name that it was made with.</summary>
    public static Holding Group(string name) => new(TargetKeys.Directory, DistinguishedName.Normalize(BuiltInNames.Group(name)));

    public static Holding Of(Entitlement entitlement) => new(
        entitlement.Target,
        entitlement.IsGroup ? entitlement.ExternalId ?? DistinguishedName.Normalize(entitlement.Name) : entitlement.Name);
}

/// <summary>A site with three targets that a test can break, and resources that overlap in each of them.</summary>
internal sealed class ModelSite(Campus campus, WatchedDirectory directory, GroupHub hub) : IAsyncDisposable
{
    public static readonly string[] Groups = ["red", "green", "blue"];

    public static readonly IReadOnlyList<(string Key, string[] Groups, bool AtHub, bool HasVpn)> Resources =
    [
        ("files", ["red"], true, false),
        ("builds", ["red", "green"], false, true),
        ("servers", ["green", "blue"], true, true),
    ];

    public Campus Campus => campus;

    public TestSite Site => campus.Site;

    public WatchedDirectory Directory => directory;

    public GroupHub Hub => hub;

    public static async Task<ModelSite> StartAsync(DatabaseKind database, Action<IServiceCollection>? services = null)
    {
        var (directory, hub) = (new WatchedDirectory(), await GroupHub.StartAsync());
        var setup = new SiteSetup
        {
            Database = database,
            Settings = hub.SettingsFor(Resources.Where(each => each.AtHub).Select(each => each.Key)),
            Services = services + directory.AddTo,
        };
        var campus = await Campus.StartAsync(setup with { Queues = setup.Queues with { PollInterval = TimeSpan.FromMilliseconds(250) } });
        foreach (var (key, groups, _, hasVpn) in Resources)
        {
            (await (await campus.As("admin")).PostAsync("/api/resources", new
            {
                key,
                name = key,
                workflow = "temporary",
                groups = groups.Select(BuiltInNames.Group),
                makeGroups = true,
                approvers = new[] { "role:approver" },
                vpnPortal = hasVpn ? VpnPortals.Limited : null,
            })).Expect(201);
        }

        return new ModelSite(campus, directory, hub);
    }

    /// <summary>What a live grant of the resource gives, as the test means it and not as Uar has stored it.</summary>
    public static IEnumerable<Holding> GivenBy(string resourceKey)
    {
        var (key, groups, atHub, hasVpn) = Resources.Single(each => each.Key == resourceKey);
        return groups.Select(Holding.Group).Concat(atHub ? [new Holding(GroupHub.Target, key)] : []).Concat(hasVpn ? [Holding.Vpn] : []);
    }

    /// <summary>What the targets' own records show. At the hub a person goes by any name that starts with their first one.</summary>
    public async Task<HashSet<Holding>> HeldByAsync(TestAccount person)
    {
        await using var db = Site.OpenDb();
        var groups = await db.BuiltInMemberships.Where(row => row.MemberId == person.Id).Select(row => row.GroupId).ToListAsync();
        var portals = await db.VpnRecords.Where(record => record.DirectoryId == person.Id && record.State == VpnState.Active)
            .Select(record => record.Portal).ToListAsync();
        return
        [
            .. groups.Select(id => new Holding(TargetKeys.Directory, id)),
            .. portals.Select(portal => new Holding(TargetKeys.Vpn, portal)),
            .. hub.Open().Where(open => open.Username.StartsWith(person.Username, StringComparison.Ordinal))
                .Select(open => new Holding(GroupHub.Target, open.Resource)),
        ];
    }

    /// <summary>Goes to the ledger as a workflow's last steps do. No one route gives any resource from any time.</summary>
    /// <returns>The grant's id.</returns>
    public Task<string> GiveAsync(TestAccount person, string resourceKey, TimeSpan startsIn, TimeSpan lasts) =>
        Site.InScopeAsync(services => services.GetRequiredService<UnitOfWork>().RunAsync(
            async () =>
            {
                var (db, now) = (services.GetRequiredService<UarDb>(), Site.Clock.GetUtcNow());
                var account = await services.GetRequiredService<BuiltInDirectory>().FindByIdAsync(person.Id, default);
                var holder = await services.GetRequiredService<PersonStore>().FindOrAddAsync(account!, default);
                var resource = (await db.Resources.FindAsync(resourceKey))!;
                var request = db.Requests.Add(new Request
                {
                    Workflow = Request.DirectWorkflow,
                    ResourceKey = resourceKey,
                    Status = RequestStatus.Approved,
                    Name = holder.Name,
                    SearchText = holder.Username,
                    PersonId = holder.Id,
                    RequesterId = holder.DirectoryId,
                    Username = holder.Username,
                    CreatedAt = now,
                    ClosedAt = now,
                }).Entity;
                await services.GetRequiredService<AccountBinder>().BindAsync(request, holder, AccountOrigin.Linked, default);
                var grant = new Grant
                {
                    RequestId = request.Id,
                    PersonId = holder.Id,
                    ResourceKey = resourceKey,
                    Groups = [.. resource.Groups],
                    From = now + startsIn,
                    Until = now + startsIn + lasts,
                    IsDirect = true,
                };
                await services.GetRequiredService<GrantLedger>().GiveAsync(grant, approvals: null, default);
                if (resource.VpnPortal is { } portal)
                {
                    await services.GetRequiredService<VpnRecords>().ProvideAsync(holder, request.Id, chosenName: null, portal, default);
                }

                return grant.Id;
            },
            default));

    public async Task<Reply> RevokeAsync(string grantId) =>
        await (await campus.As("admin")).PostAsync($"/api/grants/{grantId}/revoke", new { reason = "No longer needed" });

    public async ValueTask DisposeAsync()
    {
        await campus.DisposeAsync();
        await hub.DisposeAsync();
    }
}

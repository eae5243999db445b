using System.Globalization;
using Uar.Core.Platform.Settings;
using Uar.Server.Hosting;
using Uar.Server.Security;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>The site that is being recorded, and the steps that several subjects take on it.</summary>
internal sealed class Recorder(Campus campus, OutsideSystems outside) : SiteInUse(campus, outside, new SavedSite())
{
    public Outage Outage { get; } = new(campus.Site);

    public Registrar Registrar { get; } = new(campus.Site);

    /// <summary>The clock starts 15 days back, so that it has caught up with the real one when the commands that import are run.</summary>
    public static SiteSetup SetupOf(DatabaseKind database, OutsideSystems outside) => new()
    {
        Database = database,
        Settings = outside.Settings.Where(setting => !outside.Webhook.Settings.ContainsKey(setting.Key)).ToDictionary(),
        Services = outside.Connect,
        Fill = empty =>
        {
            new DataFolder(empty.Folder).Write("clock-offset", "-15.00:00:00");
            return Task.CompletedTask;
        },
    };

    /// <summary>The real date, so many days from now.</summary>
    public static string Day(int days) => DateTimeOffset.UtcNow.AddDays(days).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    public override Task SettleAsync() => Outage.SettleAsync();

    /// <summary>Two weeks pass. The site then gets its audit webhook and its daily check, and jobs can be held back.</summary>
    public async Task MoveToPresentAsync()
    {
        await AdvanceAsync("P14D");
        await SweepAsync();
        await Campus.Site.RestartAsync(Outage.Prepare(Campus.Site.Setup with
        {
            Settings = new(Outside.Settings) { ["DAILY_CHECK_HOUR"] = "7" },
        }));
    }

    public async Task SaveAsync(SortedDictionary<string, int> queued)
    {
        var (site, now) = (Campus.Site, Campus.Site.Clock.GetUtcNow());
        await Outage.StopSiteAsync();
        Outside.Save(Notes);
        await (Notes with { At = now, Secret = new DataFolder(site.DataFolder).Read(SiteKey.FileName)!, Jobs = queued }).SaveAsync(site);
    }

    /// <summary>A resource of the temporary workflow, with one group of the same name.</summary>
    /// <param name="owner">Also approves, in place of the approvers' role.</param>
    public Task AddResourceAsync(
        string key, bool approvesAutomatically = false, string? owner = null, object? policy = null, object[]? entitlements = null) =>
        PostAsync("/api/resources", new
        {
            key,
            name = key,
            workflow = "temporary",
            groups = new[] { Registrar.Group(key) },
            makeGroups = true,
            approvers = new[] { owner is null ? "role:approver" : "owners" },
            owners = owner is null ? null : new[] { $"user:{owner}" },
            longestDuration = "P90D",
            approvesAutomatically,
            policy,
            entitlements,
        });

    /// <summary>The admin gives a resource to a list of people.</summary>
    /// <returns>The batch's id.</returns>
    public async Task<string> GiveAsync(string resource, string until, params string[] people)
    {
        var batch = (await PostAsync($"/api/resources/{resource}/members", new { people, until, reason = "A class" })).Text("batchId");
        await SettleAsync();

        // The sweep wakes a batch whose changes the targets have confirmed.
        await SweepAsync();
        Assert.Equal($"{people.Length}", (await GetAsync($"/api/batches/{batch}")).Text("done"));
        return batch;
    }

    public Task<string> AskForAsync(string person, string resource, string duration = "P60D") =>
        Campus.AskAsAsync(person, "temporary", new { resource, purpose = "Logs", justification = "A fault", duration });

    public Task<string> AskSponsorAsync(string person, string sponsor = "sponsor") =>
        Campus.AskAsAsync(person, "sponsored", new { sponsor, description = "A study" });

    /// <summary>Takes a new person through the internal workflow, until they have chosen their password.</summary>
    public async Task<string> AdmitAsync(string username)
    {
        var id = await Campus.AdmitAsync($"{username}@example.edu", Registrar.NameOf(username));
        (await Campus.ActivateAsync(id, TestSite.Password)).Expect(200);
        await SettleAsync();
        return id;
    }

    public async Task RevokeAsync(string person, string resource, string by = "admin")
    {
        var grant = Assert.Single(await GrantsAsync(person, resource));
        await PostAsync($"/api/grants/{grant["id"]}/revoke", new { reason = "No longer needed" }, by);
    }
}

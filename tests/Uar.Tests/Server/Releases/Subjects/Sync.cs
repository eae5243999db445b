namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>An infrastructure sync that has adopted only some of its people, one that was stopped, and a reading of the users.</summary>
internal sealed class Sync : Subject
{
    private const string Route = "/api/admin/settings/infrastructure-sync";

    // A sync takes people in the order of their names, and 15 in the four steps after its plan. The sample accounts come before these.
    private static readonly string[] Veterans = [.. Enumerable.Range(1, 16).Select(number => $"veteran{number:00}")];

    public override async Task RecordPastAsync(Recorder site)
    {
        await site.Registrar.AddAsync(Veterans);
        foreach (var veteran in Veterans)
        {
            await site.Registrar.JoinAsync(veteran, "campus-lab");
        }

        // The real run keeps to this list, and so leaves alone the people whom other subjects add later.
        site.Facts["sync, dry"] = (await site.PostAsync(Route, new { dryRun = true }))["data"]!.Text("syncId");
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        // Its first job is held back, or the sync could finish before it is stopped.
        await site.Outage.HoldAsync(["batch.run"], async () =>
            site.Facts["sync, stopped"] = (await site.SubmitAsync("/admin/reconciliation", "Sync")).Split('/')[^1]);
        await site.Outage.HoldAsync(["directory.prune-syncs"], () =>
            site.SubmitAsync($"/admin/batch-accounts/{site.Facts["sync, stopped"]}", "Stop"));

        await site.Outage.HoldAsync(["batch.run"], after: 5, use: async () =>
        {
            var page = await site.SubmitAsync(
                $"/admin/batch-accounts/{site.Facts["sync, dry"]}", "Apply", ("reason", "They were here before Uar"));
            site.Facts["sync, halfway"] = page.Split('/')[^1];
        });
        Assert.NotEmpty(await site.GrantsAsync(Veterans[0], "campus-lab"));
        Assert.Empty(await site.GrantsAsync(Veterans[^1], "campus-lab"));

        await site.Outage.HoldAsync(["directory.read-users"], () => site.PostAsync("/api/admin/users/refresh"));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        async Task<string> StatusAsync(string run) =>
            (await site.GetAsync($"{Route}?action=details&syncId={site.Facts[run]}"))["data"]!["sync"]!.Text("status");
        Assert.Equal("completed", await StatusAsync("sync, dry"));
        Assert.Equal("failed", await StatusAsync("sync, stopped"));
        Assert.Equal("completed", await StatusAsync("sync, halfway"));

        // Those who were adopted before the upgrade and after it have the same: one grant of the group, and one of VPN access.
        var holders = (await site.ListAsync("/api/grants?search=veteran")).Select(grant => grant.Text("person"));
        Assert.Equal(Veterans.Concat(Veterans).Order(), holders.Order());
        var records = await site.ListAsync("/api/admin/vpn-accounts?search=veteran&status=active", "accounts");
        Assert.Equal(Veterans, records.Select(record => record.Text("username")).Order());
        Assert.Empty(Veterans.Except(await site.MembersAsync("campus-lab")));
        Assert.Equal(Veterans.Length, (await site.ListAsync("/api/admin/users?search=veteran", "users")).Count);
    }
}

using System.Text.Json.Nodes;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>Two VPN imports caught halfway: one while its rows are looked up in the directory, one while its records are made.</summary>
internal sealed class VpnImports : Subject
{
    private const string Route = "/api/admin/vpn-import";

    private static readonly string[] Members = [.. Enumerable.Range(1, 50).Select(number => $"unknown{number:00}"), "last-in-list"];
    private static readonly string[] Guests = [.. Enumerable.Range(1, 101).Select(number => $"delegate{number:000}")];

    public override async Task RecordPresentAsync(Recorder site)
    {
        await site.Registrar.AddAsync("last-in-list");
        await site.Outage.HoldAsync(["batch.run"], async () =>
            site.Facts["VPN import, matching"] = await StoreAsync(site, "Internal", "Limited", Members, "example.edu"));
        Assert.Empty(await ProposedAsync(site));

        var making = site.Facts["VPN import, making"] = await StoreAsync(site, "External", "External", Guests, "example.org");
        await site.Outage.HoldAsync(["batch.run"], () => site.SubmitAsync($"/admin/vpn/imports/{making}", "Process"), after: 1);
        Assert.Single(await RecordsAsync(site));
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        Assert.Equal(["last-in-list"], await ProposedAsync(site));

        var made = await ReadAsync(site, "VPN import, making");
        Assert.Equal(("completed", "101"), (made.Text("status"), made.Text("createdAccounts")));
        var records = await RecordsAsync(site);
        Assert.Equal(Guests, records.Select(record => record.Text("username")).Order());
        Assert.All(records, record => Assert.Equal("pending_faculty", record.Text("status")));
        Assert.Single(site.MailTo("faculty", "VPN records wait for approval: 101"));
    }

    private static async Task<string> StoreAsync(Recorder site, string userType, string portalType, string[] names, string domain)
    {
        var records = names.Select(name => new { vpnUsername = name, fullName = Registrar.NameOf(name), email = $"{name}@{domain}" });
        return (await site.PostAsync(Route, new { userType, portalType, fileName = "people.csv", records }))["data"]!.Text("importId");
    }

    private static async Task<JsonNode> ReadAsync(SiteInUse site, string import) =>
        (await site.GetAsync($"{Route}/{site.Facts[import]}"))["data"]!;

    private static async Task<IEnumerable<string>> ProposedAsync(SiteInUse site) =>
        (await ReadAsync(site, "VPN import, matching")).List("importRecords")
        .Where(row => row.Text("isProposed") == "true").Select(row => row.Text("adUsername"));

    private static Task<List<JsonNode>> RecordsAsync(SiteInUse site) =>
        site.ListAsync("/api/admin/vpn-accounts?search=delegate&limit=200", "accounts");
}

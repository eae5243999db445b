using System.Text.Json;
using System.Text.Json.Nodes;

namespace Uar.Tests.Support;

/// <summary>What a site has on record, read through its API. Only <see cref="PortalRequestAsync"/> leaves an audit event.</summary>
/// <param name="get">Sends a GET as an admin.</param>
public sealed class SiteRecords(Func<string, Task<Reply>> get)
{
    private const string LongAgo = "1971-01-01T00:00:00Z";

    // A field that the API drops must fail the test, and not read as null.
    private static readonly JsonSerializerOptions Strict = new(JsonSerializerOptions.Web) { RespectRequiredConstructorParameters = true };

    public SiteRecords(TestClient admin)
        : this(admin.GetAsync)
    {
    }

    /// <summary>Every grant, earliest first.</summary>
    public async Task<List<GrantRow>> GrantsAsync()
    {
        // The report leaves out what has not begun, and what was revoked before it began. Read first, none slips between the lists.
        var scheduled = (await ScheduledAsync()).Select(grant => grant.Person)
            .Concat((await ListAsync<GrantEvent>("/api/audit?type=grant.scheduled")).Select(entry => entry.After.Person));
        var changes = await ListAsync<Change>($"/api/reports/changes?from={LongAgo}");
        var grants = changes.Select(change => Checked(change.Grant)).ToList();
        foreach (var person in scheduled.Distinct())
        {
            grants.AddRange(await GrantsOfAsync(person));
        }

        return [.. grants.DistinctBy(grant => grant.Id).OrderBy(grant => grant.From)];
    }

    /// <summary>Earliest first. It also has those that were revoked before they began.</summary>
    public async Task<List<GrantRow>> GrantsOfAsync(string person) => await ReportedGrantsAsync(person, grant => grant.Person == person);

    /// <summary>Under whichever name they were given.</summary>
    public async Task<List<GrantRow>> GrantsOfRequestAsync(string requestId) =>
        await ReportedGrantsAsync(await RequesterAsync(requestId), grant => grant.RequestId == requestId);

    public async Task<GrantRow> GrantOfRequestAsync(string requestId) => Assert.Single(await GrantsOfRequestAsync(requestId));

    /// <param name="person">A username or an address; null for everyone.</param>
    public Task<List<ListedGrantRow>> LiveGrantsAsync(string? person = null) =>
        ListAsync<ListedGrantRow>($"/api/grants?person={Escape(person ?? "")}");

    public async Task<List<GrantRow>> LiveGrantsOfAsync(string person)
    {
        var live = await LiveGrantsAsync(person);
        return (await GrantsOfAsync(person)).FindAll(grant => live.Exists(each => each.Id == grant.Id));
    }

    /// <summary>
    /// <c>scheduled</c>, <c>live</c> or <c>ended</c>. This goes by what Uar has done and not by the clock: a grant has ended only once
    /// it can no longer be revoked.
    /// </summary>
    public async Task<string> StateOfAsync(GrantRow grant)
    {
        if ((await ScheduledAsync()).Exists(each => each.Id == grant.Id))
        {
            return "scheduled";
        }

        var atItsStart = await ListAsync<ListedGrantRow>($"/api/grants?person={Escape(grant.PersonId)}&at={grant.From.UtcDateTime:O}");
        return atItsStart.Exists(each => each.Id == grant.Id && each.MayRevoke) ? "live" : "ended";
    }

    /// <summary>The state of each of the person's grants, earliest first.</summary>
    public async Task<string[]> GrantStatesOfAsync(string person) => await Task.WhenAll((await GrantsOfAsync(person)).Select(StateOfAsync));

    /// <summary>The key of the one term whose report lists this sponsored grant.</summary>
    public async Task<string> TermOfAsync(GrantRow grant)
    {
        var listing = new List<string>();
        foreach (var term in await ListAsync<Term>("/api/terms?"))
        {
            if ((await ListAsync<TermLine>($"/api/terms/{term.Key}/report?")).Exists(line => line.GrantId == grant.Id))
            {
                listing.Add(term.Key);
            }
        }

        return Assert.Single(listing);
    }

    public Task<List<HeldGrantRow>> HeldGrantsAsync() => ListAsync<HeldGrantRow>("/api/grants/held?");

    /// <param name="filter">As in the query of <c>/api/requests</c>.</param>
    public Task<List<RequestRow>> RequestsAsync(string filter = "") => ListAsync<RequestRow>($"/api/requests?{filter}");

    public async Task<RequestRow> RequestAsync(string id) => Assert.Single(await RequestsAsync($"search={id}"), each => each.Id == id);

    /// <summary>A request under the portal's column names, which say more about its account.</summary>
    public async Task<JsonNode> PortalRequestAsync(string id) => (await get($"/api/admin/requests/{id}")).Expect(200).Json["request"]!;

    public async Task<List<DecisionRow>> DecisionsAsync(string requestId)
    {
        var person = Escape(await RequesterAsync(requestId));
        return (await ListAsync<DecisionRow>($"/api/reports/person/entries?person={person}&part=decisions&sortOrder=asc"))
            .FindAll(decision => decision.RequestId == requestId);
    }

    /// <param name="person">A username or an address.</param>
    public async Task<List<AccountRow>> AccountsOfAsync(string person) =>
        await get($"/api/reports/person?person={Escape(person)}") is { Status: not 404 } reply ? Read<AccountRow>(reply, "accounts") : [];

    public async Task<List<VpnRow>> VpnRecordsAsync(string search = "")
    {
        var reply = await get($"/api/admin/vpn-accounts?limit=500&search={Escape(search)}");
        var records = Read<VpnRow>(reply, "accounts");
        Assert.Equal((int)reply.Json["pagination"]!["total"]!, records.Count);
        return records;
    }

    public async Task<VpnRow> VpnRecordAsync(string username) =>
        Assert.Single(await VpnRecordsAsync(username), record => record.Username == username);

    private static string Escape(string text) => Uri.EscapeDataString(text);

    private static List<T> Read<T>(Reply reply, string list) => reply.Expect(200).Json[list].Deserialize<List<T>>(Strict)!;

    /// <summary>A report takes the approvers from the decisions. This holds them to the names that the grant was given under.</summary>
    private static GrantRow Checked(GrantRow grant)
    {
        Assert.DoesNotContain("the log has other approvers", grant.Discrepancies);
        return grant;
    }

    private async Task<string> RequesterAsync(string requestId)
    {
        var request = await RequestAsync(requestId);
        return request.Email ?? request.Username!;
    }

    private async Task<List<GrantRow>> ReportedGrantsAsync(string person, Func<GrantRow, bool> wanted) =>
        [.. (await ListAsync<GrantRow>($"/api/reports/person/access?person={Escape(person)}&sortOrder=asc")).Where(wanted).Select(Checked)];

    private Task<List<ListedGrantRow>> ScheduledAsync() => ListAsync<ListedGrantRow>($"/api/grants?scheduled=true&at={LongAgo}");

    /// <summary>Reads every page.</summary>
    private async Task<List<T>> ListAsync<T>(string pathAndQuery)
    {
        const int PageSize = 500;
        var all = new List<T>();
        for (var page = 1; all.Count == (page - 1) * PageSize; page++)
        {
            all.AddRange(Read<T>(await get($"{pathAndQuery}&page={page}&pageSize={PageSize}"), "items"));
        }

        return all;
    }

    private sealed record Change(GrantRow Grant);

    private sealed record GrantEvent(GrantFacts After);

    private sealed record GrantFacts(string Person);

    private sealed record Term(string Key);

    private sealed record TermLine(string GrantId);
}

using System.Text.Json.Nodes;
using AngleSharp.Html.Dom;
using AngleSharp.Html.Parser;
using Uar.Tests.Server.Host;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>A site as its people reach it: by the API, pages, commands and mail. The admin acts, unless a call names someone.</summary>
internal class SiteInUse(Campus campus, OutsideSystems outside, SavedSite notes)
{
    public Campus Campus => campus;

    public OutsideSystems Outside => outside;

    public SavedSite Notes => notes;

    public IDictionary<string, string> Requests => notes.Requests;

    public IDictionary<string, string> Facts => notes.Facts;

    public async Task<JsonNode> GetAsync(string path, string by = "admin") =>
        (await (await campus.As(by)).GetAsync(path)).Expect(200).Json;

    public async Task<List<JsonNode>> ListAsync(string path, string member = "items") => (await GetAsync(path)).List(member);

    public Task<JsonNode> PostAsync(string path, object? body = null, string by = "admin") => SendAsync(HttpMethod.Post, path, body, by);

    public async Task<JsonNode> SendAsync(HttpMethod method, string path, object? body, string by = "admin")
    {
        var reply = await (await campus.As(by)).SendAsync(method, path, body);
        Assert.True(reply.Status is >= 200 and < 300, $"{method} {path} got {reply.Status}: {reply.Text}");
        return reply.Json;
    }

    public async Task<IHtmlDocument> OpenPageAsync(string path) =>
        (await Visit.OpenAsync(await campus.As("admin"), path)).Expect(200).Document;

    /// <summary>Opens a page and sends one of its forms.</summary>
    /// <returns>Where that leads.</returns>
    public async Task<string> SubmitAsync(string page, string? handler, params (string Name, string Value)[] fields)
    {
        const string Guard = "__RequestVerificationToken";
        var guard = (await OpenPageAsync(page)).QuerySelector($"[name={Guard}]")!.GetAttribute("value")!;
        using var form = new FormUrlEncodedContent(new Dictionary<string, string>(fields.ToDictionary()) { [Guard] = guard });
        var path = handler is null ? page : $"{page}?handler={handler}";
        var reply = await (await campus.As("admin")).SendAsync(HttpMethod.Post, path, form, ("Sec-Fetch-Site", "same-origin"));
        Assert.True(reply.Header("Location") is not null, $"{path} got {reply.Status}: {reply.Text}");
        return reply.Header("Location")!;
    }

    /// <summary>Runs <c>uar</c> in the site's data folder. A command goes by the real clock.</summary>
    public Task<string> RunCommandAsync(string arguments) =>
        UarProcess.RunAsync(0, campus.Site.DataFolder, $"{arguments} --data .", [new("DATABASE_URL", campus.Site.DatabaseUrl)]);

    /// <summary>Returns when no job is left that can run.</summary>
    public virtual Task SettleAsync() => campus.SettleAsync();

    public async Task AdvanceAsync(string duration)
    {
        await campus.Site.AdvanceAsync(duration);
        await SettleAsync();
    }

    /// <summary>Lets what is due happen.</summary>
    public Task SweepAsync() => AdvanceAsync("PT1S");

    public async Task ApproveAsync(string approver, string requestId, string? typedId = null, string? comment = null)
    {
        var answer = new { outcome = "approved", requesterId = typedId, comment };
        (await campus.AnswerAsync(approver, await campus.OpenTaskAsync(requestId), answer)).Expect(200);
        await campus.WaitForStatusAsync(requestId, "approved");
        await SettleAsync();
    }

    public IReadOnlyList<TestMail> MailTo(string username, string containing) => campus.Site.Mail($"{username}@example.edu", containing);

    /// <summary>The live ones.</summary>
    public Task<List<JsonNode>> GrantsAsync(string person, string resource) =>
        ListAsync($"/api/grants?person={person}&resource={resource}");

    /// <summary>All that the person has ever had, as the auditors' report shows it.</summary>
    public Task<List<JsonNode>> ReportedAccessAsync(string person) => ListAsync($"/api/reports/person/access?person={person}");

    /// <summary>As the directory has them, in the order of their names.</summary>
    public async Task<List<string>> MembersAsync(string group) =>
        [.. (await ListAsync($"/api/admin/groups/{group}/members", "members")).Select(member => member.Text("username")).Order()];

    /// <summary>Such as <c>active Limited</c>.</summary>
    public async Task<string> VpnStateAsync(string username)
    {
        var records = await ListAsync($"/api/admin/vpn-accounts?search={username}", "accounts");
        var record = Assert.Single(records, each => each.Text("username") == username);
        return $"{record["status"]} {record["portalType"]}";
    }

    public async Task<bool> CanSignInAsync(string username) =>
        (await campus.Site.NewClient().PostAsync("/api/auth/login", new { username, password = TestSite.Password })).Status == 200;

    /// <summary>The person has exactly one live grant of the resource, and is in its group, which has the same name unless given.</summary>
    /// <returns>The grant.</returns>
    public async Task<JsonNode> AssertHasAsync(string person, string resource, string? group = null)
    {
        var grants = await GrantsAsync(person, resource);
        Assert.True(grants.Count == 1, $"{person} has {grants.Count} grants of {resource}.");
        Assert.Contains(person, await MembersAsync(group ?? resource));
        return grants[0];
    }

    public async Task AssertLacksAsync(string person, string resource, string? group = null)
    {
        Assert.Empty(await GrantsAsync(person, resource));
        Assert.DoesNotContain(person, await MembersAsync(group ?? resource));
    }
}

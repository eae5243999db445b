using System.Collections.Concurrent;
using Microsoft.Playwright;
using Uar.Tests.Support;

namespace Uar.Tests.Studio.Designer;

/// <summary>One site and one browser a person, for tests that run one after another.</summary>
public sealed class DesignerSite : IAsyncLifetime
{
    private readonly Dictionary<string, IBrowserContext> _browsers = [];
    private readonly ConcurrentQueue<string> _crashes = new();

    public Campus Campus { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Campus = await Campus.StartAsync();

    public async Task<DesignerTab> OpenAsync(string key, string person = "owner")
    {
        var page = await (await BrowserOfAsync(person)).NewPageAsync();
        page.PageError += (_, error) => _crashes.Enqueue(error);
        await page.GotoAsync($"/admin/workflows/{key}/design");
        await Assertions.Expect(page.Locator("#designer-verdict")).ToContainTextAsync("finding");
        return new DesignerTab(page);
    }

    /// <summary>The person's browser, which shares the session of their client.</summary>
    public async Task<IBrowserContext> BrowserOfAsync(string person)
    {
        if (!_browsers.TryGetValue(person, out var browser))
        {
            _browsers[person] = browser = await TestBrowser.NewContextAsync(Campus.Site.Url);
        }

        await TestBrowser.ShareSessionAsync(browser, await Campus.As(person));
        return browser;
    }

    public async Task<string> DraftAsync(string key) =>
        (await (await Campus.As("auditor")).GetAsync($"/api/workflows/{key}/draft")).Expect(200)["xml"]!;

    /// <summary>Fails if a script has thrown.</summary>
    public async Task CloseTabsAsync()
    {
        await Task.WhenAll(_browsers.Values.SelectMany(browser => browser.Pages.ToList()).Select(page => page.CloseAsync()));
        var crashes = _crashes.ToList();
        _crashes.Clear();
        Assert.Empty(crashes);
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_browsers.Values.Select(browser => browser.CloseAsync()));
        await Campus.DisposeAsync();
    }
}

[CollectionDefinition]
public sealed class SharedDesignerSite : ICollectionFixture<DesignerSite>;

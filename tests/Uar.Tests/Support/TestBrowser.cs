using Deque.AxeCore.Commons;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;
using Uar.Tests.Support;

[assembly: AssemblyFixture(typeof(TestBrowser))]

namespace Uar.Tests.Support;

/// <summary>One Chromium for all tests, started at its first use. It reaches nothing but loopback.</summary>
public sealed class TestBrowser : IAsyncDisposable
{
    private static readonly Lazy<Task<(IPlaywright Driver, IBrowser Browser)>> Running = new(LaunchAsync);

    private static readonly string[] Names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];

    private static readonly string? Executable = Environment.GetEnvironmentVariable("CHROMIUM") is { Length: > 0 } chosen
        ? chosen
        : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(folder => Names.Select(name => Path.Combine(folder, name)))
            .FirstOrDefault(File.Exists);

    private static readonly string FindViolations = $$"""
        async () => {
            {{new BundledAxeScriptProvider().GetScript()}};
            const { violations } = await axe.run(document, { resultTypes: ["violations"] });
            return violations.map(rule => `${rule.id}: ${rule.help}: ${rule.nodes.map(node => node.html).join(" ")}`);
        }
        """;

    /// <summary>A visitor with cookies of their own. Dispose it to close its pages.</summary>
    public static async Task<IBrowserContext> NewContextAsync(string? baseUrl = null, bool phone = false, bool javaScript = true)
    {
        if (Executable is null)
        {
            throw TestServices.Missing("Needs Chromium: it is not on PATH, and CHROMIUM is not set.");
        }

        var context = await (await Running.Value).Browser.NewContextAsync(new()
        {
            BaseURL = baseUrl,
            JavaScriptEnabled = javaScript,
            HasTouch = phone,
            ViewportSize = phone ? new() { Width = 390, Height = 844 } : new() { Width = 1280, Height = 800 },
        });
        context.SetDefaultTimeout(60_000);
        return context;
    }

    /// <summary>Signs the visitor in with the client's session, which a second sign-in would end.</summary>
    public static Task ShareSessionAsync(IBrowserContext visitor, TestClient client) => visitor.AddCookiesAsync(
        client.Cookies.GetAllCookies()
            .Select(cookie => new Cookie { Name = cookie.Name, Value = cookie.Value, Url = client.Http.BaseAddress!.AbsoluteUri }));

    /// <summary>Fails with every rule of axe that the page breaks, and where.</summary>
    public static async Task AssertAccessibleAsync(IPage page)
    {
        // RunAxe also checks frames, but loads axe a second time in a page of its own, and brings back every check that passed.
        var faults = page.Frames.Count == 1
            ? await page.EvaluateAsync<string[]>(FindViolations)
            : [.. (await page.RunAxe()).Violations.Select(rule => $"{rule.Id}: {string.Join(' ', rule.Nodes.Select(node => node.Html))}")];
        Assert.True(faults.Length == 0, $"{page.Url} is not accessible:\n{string.Join('\n', faults)}");
    }

    public async ValueTask DisposeAsync()
    {
        if (Running is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            var (driver, browser) = await Running.Value;
            await browser.DisposeAsync();
            driver.Dispose();
        }
    }

    private static async Task<(IPlaywright, IBrowser)> LaunchAsync()
    {
        Assertions.SetDefaultExpectTimeout(30_000);
        var driver = await Playwright.CreateAsync();
        var browser = await driver.Chromium.LaunchAsync(new()
        {
            ExecutablePath = Executable,
            Args =
            [
                "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic", "--no-first-run",
                "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",

                // A test's pages live for a moment, so animating them and optimising their scripts would be work for nothing.
                "--disable-gpu", "--in-process-gpu", "--enable-features=NetworkServiceInProcess2", "--num-raster-threads=1",
                "--disable-site-isolation-trials", "--force-prefers-reduced-motion", "--js-flags=--no-maglev --no-turbofan",
            ],
        });
        return (driver, browser);
    }
}

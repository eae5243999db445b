using Microsoft.Playwright;
using Uar.Tests.Support;

namespace Uar.Tests.Studio.Staff;

internal static class StudioPages
{
    public static ILocator Content(this IPage page) => page.GetByRole(AriaRole.Main);

    public static ILocator Button(this IPage page, string name) => page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public static ILocator Outcome(this IPage page, string label) => page.GetByRole(AriaRole.Radio, new() { Name = label });

    public static ILocator Field(this IPage page, string label) => page.GetByLabel(label).And(page.Locator("input, textarea, select"));

    public static Task SaysAsync(this IPage page, string text) => Assertions.Expect(page.Content()).ToContainTextAsync(text);

    public static Task SendAnswerAsync(this IPage page) => page.Button("Send my answer").ClickAsync();

    /// <summary>The page passes axe, and does not scroll sideways on a phone.</summary>
    public static async Task AssertUsableAsync(this IPage page)
    {
        await page.LoadsAsync();
        await TestBrowser.AssertAccessibleAsync(page);
        var size = page.ViewportSize!;
        await page.SetViewportSizeAsync(390, 844);
        Assert.InRange(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, 390);
        await page.SetViewportSizeAsync(size.Width, size.Height);
    }
}

using Microsoft.Playwright;

namespace Uar.Tests.Support;

/// <summary>
/// Playwright's own waits for a URL or a load look first and listen afterwards, on another thread than its events come on. An event
/// in between is lost, and they wait for good. These ask the page again and again.
/// </summary>
public static class PageWaits
{
    public static Task LoadsAsync(this IPage page) => page.ArrivesAsync(_ => true);

    public static Task ArrivesAsync(this IPage page, string url) => page.ArrivesAsync(each => each == url);

    public static Task ArrivesAsync(this IPage page, Func<string, bool> isWanted) => Eventually.PassesAsync(async () =>
        Assert.True(
            isWanted(page.Url) && await LoadedUrlAsync(page) is { } url && isWanted(url), $"The browser got no further than {page.Url}."));

    private static async Task<string?> LoadedUrlAsync(IPage page)
    {
        try
        {
            return await page.EvaluateAsync<string?>("document.readyState === 'complete' ? location.href : null");
        }
        catch (PlaywrightException) when (!page.IsClosed)
        {
            // The next page has taken this one's place.
            return null;
        }
    }
}

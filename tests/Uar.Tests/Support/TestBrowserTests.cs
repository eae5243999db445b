using Xunit.Sdk;

namespace Uar.Tests.Support;

public sealed class TestBrowserTests
{
    [Fact]
    public async Task The_accessibility_check_notices_a_field_without_a_label()
    {
        await using var visitor = await TestBrowser.NewContextAsync();
        var page = await visitor.NewPageAsync();
        await page.SetContentAsync("<html lang=en><title>Form</title><main><h1>Form</h1><input name=email></main></html>");

        var failure = await Assert.ThrowsAsync<TrueException>(() => TestBrowser.AssertAccessibleAsync(page));

        Assert.Contains("label", failure.Message);
    }
}

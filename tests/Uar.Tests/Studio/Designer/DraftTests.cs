using System.Text;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Studio.Designer;

[Collection(typeof(SharedDesignerSite))]
public sealed class DraftTests(DesignerSite site) : IAsyncDisposable
{
    public async ValueTask DisposeAsync() => await site.CloseTabsAsync();

    [Fact]
    public async Task A_change_outlives_a_failed_save_a_closed_tab_and_an_ended_session()
    {
        await site.Campus.PublishAsync(ImportTests.Sample("kept"));
        var tab = await site.OpenAsync("kept");
        await tab.Page.RouteAsync("**/draft?*", route => route.AbortAsync());
        await tab.RenameAsync("Typed while offline");
        await Expect(tab.Saved).ToContainTextAsync("Not saved. The server cannot be reached.");

        await tab.Page.CloseAsync();
        Assert.DoesNotContain("Typed while offline", await site.DraftAsync("kept"));
        tab = await site.OpenAsync("kept");
        await Expect(tab.Notice).ToContainTextAsync("are back");
        await Expect(tab.Name).ToHaveValueAsync("Typed while offline");
        await tab.WaitUntilSavedAsync();
        Assert.Contains("Typed while offline", await site.DraftAsync("kept"));

        // Signing in elsewhere ends the browser's session.
        site.Campus.Forget("owner");
        await site.Campus.As("owner");
        await tab.RenameAsync("Typed after the session");
        await Expect(tab.Saved).ToContainTextAsync("Not saved. Your session has ended.");
        await site.BrowserOfAsync("owner");
        await tab.WaitUntilSavedAsync();
        Assert.Contains("Typed after the session", await site.DraftAsync("kept"));

        var auditor = await site.OpenAsync("kept", "auditor");
        await Expect(auditor.Name).ToHaveValueAsync("Typed after the session");
        await Expect(auditor.Name).ToBeDisabledAsync();
        await Expect(auditor.Button("Publish")).ToBeHiddenAsync();
        await Expect(auditor.Button("Import")).ToBeHiddenAsync();
        var exported = await auditor.DownloadAsync();
        Assert.Contains("Typed after the session", Encoding.UTF8.GetString(exported));
        (await (await site.Campus.As("auditor")).PutAsync("/api/workflows/kept/draft?revision=0", new ByteArrayContent(exported)))
            .Expect(403);
        (await (await site.Campus.As("student")).PostAsync("/api/workflows/check", new ByteArrayContent(exported))).Expect(403);

        await tab.Button("Discard draft").ClickAsync();
        await tab.Button("Discard").ClickAsync();
        await Expect(tab.Saved).ToContainTextAsync("Version 1");
        Assert.DoesNotContain("Typed after the session", await site.DraftAsync("kept"));
    }

    [Fact]
    public async Task Two_owners_are_told_of_each_other_and_can_get_at_both_drafts()
    {
        await site.Campus.PublishAsync(ImportTests.Sample("shared"));
        var (owner, admin) = (await site.OpenAsync("shared"), await site.OpenAsync("shared", "admin"));
        await owner.RenameAsync("First name");
        await owner.WaitUntilSavedAsync();
        await admin.RenameAsync("Second name");
        await Expect(admin.Conflict).ToContainTextAsync("owner has changed this draft");
        Assert.Contains("First name", await site.DraftAsync("shared"));

        await admin.Page.ReloadAsync();
        await Expect(admin.Conflict).ToContainTextAsync("owner has changed this draft");
        await TestBrowser.AssertAccessibleAsync(admin.Page);
        Assert.Contains("Second name", Encoding.UTF8.GetString(await admin.DownloadAsync("Download mine")));
        Assert.Contains("First name", Encoding.UTF8.GetString(await admin.DownloadAsync("Download theirs")));
        await admin.Button("Keep mine").ClickAsync();
        await admin.WaitUntilSavedAsync();
        Assert.Contains("Second name", await site.DraftAsync("shared"));
        Assert.Contains("First name", Encoding.UTF8.GetString(await admin.DownloadAsync("Download the replaced draft")));

        // The owner has not seen the second name, so cannot publish it.
        await owner.PublishAsync();
        await Expect(owner.Conflict).ToContainTextAsync("admin has changed this draft");
        await owner.Button("Take theirs").ClickAsync();
        await Expect(owner.Name).ToHaveValueAsync("Second name");
        Assert.Contains("First name", Encoding.UTF8.GetString(await owner.DownloadAsync("Download the replaced draft")));

        await site.Campus.PublishAsync(ImportTests.Sample("shared").Replace("P14D", "P9D", StringComparison.Ordinal));
        await owner.PublishAsync();
        await Expect(owner.Conflict).ToContainTextAsync("Version 2 was published after this draft began");
        await owner.Button("Keep mine").ClickAsync();
        await owner.PublishAsync();
        await Expect(owner.Notice).ToContainTextAsync("Version 3 is published");

        await admin.RenameAsync("Third name");
        await Expect(admin.Conflict).ToContainTextAsync("owner has published version 3");
    }
}

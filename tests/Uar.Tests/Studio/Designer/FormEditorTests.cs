using Microsoft.Playwright;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Studio.Designer;

[Collection(typeof(SharedDesignerSite))]
public sealed class FormEditorTests(DesignerSite site) : IAsyncDisposable
{
    public async ValueTask DisposeAsync() => await site.CloseTabsAsync();

    [Fact]
    public async Task A_new_question_is_previewed_and_once_published_asked()
    {
        await site.Campus.PublishAsync(ImportTests.Sample("asking"));
        var tab = await site.OpenAsync("asking");
        await tab.Page.Locator("#designer-chooser").SelectOptionAsync("start");
        await tab.Button("Edit form").ClickAsync();
        var editor = tab.Page.GetByRole(AriaRole.Dialog, new() { Name = "Edit the form" });
        ILocator Setting(string label) => editor.GetByLabel(label, new() { Exact = true });

        await tab.Button("Add a question").ClickAsync();
        await tab.Page.Keyboard.TypeAsync("Which <b>room</b>?");
        await Setting("Kind of answer").SelectOptionAsync("choice");
        await Setting("Must be answered").SelectOptionAsync("yes");
        await Setting("Option 1").FillAsync("North lab");
        await tab.Button("Add an option").ClickAsync();
        await tab.Button("Apply to the form").ClickAsync();
        await Expect(editor.GetByRole(AriaRole.Alert)).ToContainTextAsync("Give this option a text");
        await tab.Page.Keyboard.TypeAsync("South lab");
        await tab.Button("Move question 2 up").ClickAsync();

        var previewed = editor.GetByRole(AriaRole.Region, new() { Name = "Preview" }).Locator(".form-label, .choice");
        string[] expected = ["Which <b>room</b>?", "North lab", "South lab", "Days (optional)"];
        await Expect(previewed).ToHaveTextAsync(expected);
        await TestBrowser.AssertAccessibleAsync(tab.Page);
        await tab.Page.Keyboard.PressAsync("Escape");
        await Expect(editor).ToContainTextAsync("You have made changes");
        await tab.Button("Apply to the form").ClickAsync();
        await tab.WaitUntilSavedAsync();
        await tab.PublishAsync();
        await Expect(tab.Notice).ToContainTextAsync("Version 2 is published");

        await tab.Page.GotoAsync("/request/asking");
        await Expect(tab.Page.Locator("main form").Locator(".form-label, .choice"))
            .ToHaveTextAsync([.. expected, "Who is to get it (optional)", "Not before (optional)"]);
        var student = await site.Campus.As("student");
        Assert.Contains("whichBRoomB", (await student.PostAsync("/api/forms/asking", new { days = 2 })).Expect(400).Text);
        (await student.PostAsync("/api/forms/asking", new { whichBRoomB = "southLab" })).Expect(201);
    }
}

using Microsoft.Playwright;
using Uar.Core.Processes.Requests;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Studio.Staff;

/// <summary>The decision page follows what a diagram says about its approval.</summary>
public sealed class DrawnApprovalTests(StudioSite studio) : IClassFixture<StudioSite>, IAsyncDisposable
{
    [Fact]
    public async Task A_quorum_shows_its_progress_and_a_named_flow_lends_its_words()
    {
        await PublishAsync("""<uar:input name="quorum" value="2" />""");
        var (id, link) = await studio.AskAsync("Ada Mensah", "amensah@example.edu");
        var page = await studio.OpenAsync(link);
        await page.SaysAsync("0 of 2 approvals");
        await Expect(page.Outcome("Ask a professor")).ToHaveValueAsync("referred");
        await studio.DecideAsync(link, "approved", "Fine by me.");

        await page.GotoAsync(await studio.LinkAsync("director2", "amensah@example.edu"));

        await page.SaysAsync("1 of 2 approvals");
        await page.SaysAsync("Fine by me.");
        await page.AssertUsableAsync();
        await page.Outcome("Approve").CheckAsync();
        await page.SendAnswerAsync();
        await studio.WaitForStatusAsync(id, RequestStatus.Approved);
    }

    [Fact]
    public async Task An_approval_that_needs_a_sign_in_comes_back_to_the_task()
    {
        await PublishAsync("""<uar:input name="requireSignIn" value="true" />""");
        var (_, link) = await studio.AskAsync("Ivan Petrov", "ipetrov@example.edu");
        var page = await studio.OpenAsync(link);
        await Expect(page.Content()).Not.ToContainTextAsync("Ivan Petrov");
        await page.AssertUsableAsync();

        await page.GetByRole(AriaRole.Link, new() { Name = "Sign in and answer" }).ClickAsync();
        await page.Field("Username").FillAsync("director");
        await page.Locator("input[type=password]").FillAsync(TestSite.Password);
        await page.Keyboard.PressAsync("Enter");

        await page.SaysAsync("Ivan Petrov asks for");
        await page.Outcome("Approve").CheckAsync();
        await page.SendAnswerAsync();
        await page.SaysAsync("You answered \"approved\"");
    }

    public async ValueTask DisposeAsync() => await studio.ClosePagesAsync();

    private async Task PublishAsync(string directorInput)
    {
        const string Outcomes = """<uar:input name="outcomes" value="referred" />""";
        var shipped = await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, "workflows", "internal.bpmn"));
        var drawn = shipped.Replace(Outcomes, Outcomes + directorInput).Replace("name=\"referred\"", "name=\"ask a professor\"");
        (await (await studio.Site.SignInAsync("owner")).PostTextAsync("/api/workflows", drawn, "application/xml")).Expect(201);
    }
}

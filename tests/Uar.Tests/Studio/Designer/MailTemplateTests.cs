using Microsoft.EntityFrameworkCore;
using Microsoft.Playwright;
using Uar.Core.Platform.Settings;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using static Microsoft.Playwright.Assertions;

namespace Uar.Tests.Studio.Designer;

public sealed class MailTemplateTests
{
    private const string Ada = "ada@example.edu";

    private static CancellationToken Ct => TestContext.Current.CancellationToken;

    [Fact]
    public async Task An_added_template_can_be_sent_by_a_workflow_and_then_not_be_deleted()
    {
        await using var campus = await Campus.StartAsync(DatabaseKind.Postgres);
        var (owner, admin) = (await campus.As("owner"), await campus.As("admin"));
        var diagram = new Diagram("lab").Service("tell", "mail.send", ("to", "requester"), ("template", "lab-rules"))
            .Chain("start", "tell", "no").ToString();
        Assert.Contains("lab-rules", (await owner.PostTextAsync("/api/workflows", diagram, "application/xml")).Expect(400).Text);

        // It would go out without its link.
        var asking = diagram.Replace("lab-rules", "approval-asked", StringComparison.Ordinal);
        Assert.Contains("bad-input", (await owner.PostTextAsync("/api/workflows", asking, "application/xml")).Expect(400).Text);

        var list = await Visit.OpenAsync(owner, "/admin/templates");
        Assert.Contains("small letters", (await list.SubmitAsync(("name", "../rules"))).Expect(400).MessageAt("name"));
        (await list.SubmitAsync(("name", "request-rejected"))).Expect(409);
        var page = (await list.SubmitAsync(("name", "Lab rules"))).Expect(200);
        await campus.PublishAsync(diagram);
        (await page.SubmitAsync(("subject", "Rules for {{ form.days }} days"), ("body", "No food, {{ requester.username }}."))).Expect(200);
        await campus.AskAsAsync("student", "lab", new { days = 3 });
        var mail = await campus.Site.WaitForMailAsync("student@example.edu", "No food");
        Assert.Equal(("Rules for 3 days", "No food, student."), (mail.Subject, mail.Text.Trim()));

        var version = (await owner.GetAsync("/api/templates/lab-rules"))["version"];
        var saves = await Task.WhenAll(Enumerable.Range(0, 4).Select(
            number => (number % 2 == 0 ? owner : admin)
                .PutAsync("/api/templates/lab-rules", new { subject = "Rules", body = $"Try {number}", version })));
        Assert.Equal([200, 409, 409, 409], saves.Select(reply => reply.Status).Order());

        Assert.Contains("sends it: lab", (await owner.DeleteAsync("/api/templates/lab-rules")).Expect(409).Text);
        await campus.PublishAsync(diagram.Replace("lab-rules", "request-rejected", StringComparison.Ordinal));
        (await owner.DeleteAsync($"/api/templates/lab-rules?version={version}")).Expect(409);
        (await owner.DeleteAsync("/api/templates/lab-rules")).Expect(200);
        (await owner.GetAsync("/api/templates/lab-rules")).Expect(404);
    }

    [Fact]
    public async Task An_edit_is_what_gets_mailed_and_no_edit_gets_at_a_personal_link()
    {
        await using var campus = await Campus.StartAsync();
        var (owner, admin, auditor) = (await campus.As("owner"), await campus.As("admin"), await campus.As("auditor"));
        foreach (var shipped in (await auditor.GetAsync("/api/templates")).Expect(200).Json["items"]!.AsArray())
        {
            var text = new { subject = $"{shipped!["subject"]}", body = $"{shipped["body"]}" };
            (await auditor.PostAsync($"/api/templates/{shipped["name"]}/preview", text)).Expect(200);
        }

        (await (await campus.As("director")).GetAsync("/api/templates")).Expect(403);
        (await SaveAsync(auditor, "request-rejected", "No")).Expect(403);
        Assert.Contains("only an admin", (await SaveAsync(owner, "verify-address", "[Go]({{ link }})")).Expect(403).Text);
        (string Body, string Cause)[] refused =
        [
            ("Nothing to click", "for its personal link"),
            ("[Go]({{ link }}) [More](https://other.example/?t={{ link }})", "whole address"),
            ("[Go]({{ link }}) ![](https://other.example/a.png)", "cannot show images"),
            ("[Go]({{ link }}) {{ requester.nmae }}", "requester.nmae"),
            ("[Go]({{ link }}) {{ site.name | shout }}", "shout"),
            (new string('a', 20_001), "at most 20"),
        ];
        foreach (var (body, cause) in refused)
        {
            Assert.Contains(cause, (await SaveAsync(admin, "verify-address", body)).Expect(400).Text);
        }

        // What hides from the preview behind a condition is made harmless when the mail is sent.
        const string Hidden =
            "{% if requester.name == 'Eve' %}![a](https://other.example/{{ statusLink }}) {{ statusLink | upcase }}{% endif %}";
        (await SaveAsync(admin, "verify-address", "Welcome aboard. [Go]({{ link }})")).Expect(200);
        (await SaveAsync(owner, "request-rejected", $"Sorry. [Look]({{{{ statusLink }}}}) {Hidden}")).Expect(200);
        await campus.Site.RestartAsync();
        (await campus.DecideAsync("director", await campus.AskAndConfirmAsync(Ada, "Eve"), "rejected")).Expect(200);
        Assert.Single(campus.Site.Mail(Ada, "Welcome aboard"));
        var mail = await campus.Site.WaitForMailAsync(Ada, "Sorry.");
        (await campus.Stranger.GetAsync($"/status?token={mail.Token}")).Expect(200);
        Assert.Contains("other.example", mail.Html);
        Assert.DoesNotContain("<img", mail.Html);
        Assert.Equal(2, mail.Html.ToUpperInvariant().Split("TOKEN").Length);

        (await owner.DeleteAsync("/api/templates/verify-address")).Expect(403);
        (await admin.DeleteAsync("/api/templates/verify-address")).Expect(200);
        (await admin.DeleteAsync("/api/templates/verify-address")).Expect(409);
        await campus.AskAsync("bob@example.edu");
        await campus.Site.WaitForMailAsync("bob@example.edu", "Confirm my address");
        var change = await campus.Site.DbAsync(
            db => db.AuditEvents.SingleAsync(each => each.Type == "template.changed" && each.TargetId == "verify-address", Ct));
        Assert.Contains("Confirm my address", change.Before);
        Assert.Contains("Welcome aboard", change.After);
    }

    [Fact]
    public async Task The_page_previews_while_one_types_and_loses_nothing_to_a_fault_or_a_conflict()
    {
        const string Address = "/admin/templates/request-rejected";
        await using var campus = await Campus.StartAsync();
        var owner = await campus.As("owner");
        var form = await Visit.OpenAsync(owner, Address);
        var broken = (await form.SubmitAsync(("body", "Hello {% if reason %}"))).Expect(400);
        Assert.Contains("does not parse", broken.MessageAt("body"));
        Assert.Equal("Hello {% if reason %}", broken.ValueOf("body"));
        var previewed = await (form with { Url = $"{Address}?handler=Preview" }).SubmitAsync(("body", "<b>Dear</b> {{ requester.name }}"));
        Assert.Contains("<b>Dear</b> Ada Lovelace", previewed.Expect(200).One("#mail-sample .prose").TextContent);
        foreach (var deep in new[] { new string('>', 200), new string('[', 9000) })
        {
            var refused = await (form with { Url = $"{Address}?handler=Preview" }).SubmitAsync(("body", deep));
            Assert.Contains("nested too deeply", refused.Expect(200).Text);
        }

        Assert.Null((await owner.GetAsync("/api/templates/request-rejected"))["editedBy"]);

        await using var browser = await TestBrowser.NewContextAsync(campus.Site.Url);
        await TestBrowser.ShareSessionAsync(browser, owner);
        var page = await browser.NewPageAsync();
        await page.GotoAsync(Address);
        var text = page.GetByLabel("Text", new() { Exact = true });
        await text.FillAsync("Dear {{ nobody }}");
        await Expect(page.Locator("#mail-faults")).ToContainTextAsync("no variable 'nobody'");
        await text.FillAsync("Dear ");
        await page.GetByRole(AriaRole.Button, new() { Name = "{{ requester.name }}" }).ClickAsync();
        await Expect(page.Locator("#mail-sample")).ToContainTextAsync("Dear Ada Lovelace");

        (await SaveAsync(await campus.As("admin"), "request-rejected", "The admin's words")).Expect(200);
        var save = page.GetByRole(AriaRole.Button, new() { Name = "Save the template" });
        await save.ClickAsync();
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("changed by admin");
        await Expect(page.Locator("#theirs")).ToContainTextAsync("The admin's words");
        await Expect(text).ToHaveValueAsync("Dear {{ requester.name }}");
        await TestBrowser.AssertAccessibleAsync(page);
        await save.ClickAsync();
        await Expect(page.GetByText("The template is saved.")).ToBeVisibleAsync();
        Assert.Equal("Dear {{ requester.name }}", (await owner.GetAsync("/api/templates/request-rejected"))["body"]);

        await page.GetByText("Back to the shipped text").ClickAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Use the shipped text" }).ClickAsync();
        await Expect(page.Locator("#mail-sample")).ToContainTextAsync("was rejected");
    }

    private static async Task<Reply> SaveAsync(TestClient client, string name, string body) => await client.PutAsync(
        $"/api/templates/{name}", new { subject = "News", body, version = (await client.GetAsync($"/api/templates/{name}"))["version"] });
}

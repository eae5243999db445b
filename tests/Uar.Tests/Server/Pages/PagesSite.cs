using Microsoft.EntityFrameworkCore;
using Uar.Core.Processes.Requests;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Pages;

/// <summary>A demo with its own instructions, and with a signed-in form that has a field of every type.</summary>
[CollectionDefinition(nameof(PagesSite))]
public sealed class PagesSite : IAsyncLifetime, ICollectionFixture<PagesSite>
{
    public const string GoodPassword = "Long-enough-2468";
    public const string EveryField = "/request/every-field";

    private const string Diagram = """
        <definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:uar="urn:uar:bpmn:1" id="d" targetNamespace="urn:test">
          <process id="every-field" name="Bench time">
            <documentation>Book a bench in the workshop.</documentation>
            <startEvent id="start" uar:trigger="form">
              <extensionElements>
                <uar:field name="key" label="Project" type="text" required="true" />
                <uar:field name="plan" label="Plan" type="long-text" />
                <uar:field name="seats" label="Seats" type="number" max="8" />
                <uar:field name="contact" label="Contact" type="email" />
                <uar:field name="day" label="Day" type="date" />
                <uar:field name="length" label="Length" type="duration" max="PT8H" />
                <uar:field name="size" label="Size" type="choice">
                  <uar:option value="s" label="Small" /><uar:option value="l" label="Large" />
                </uar:field>
                <uar:field name="mentor" label="Mentor" type="person" />
                <uar:field name="resource" label="Bench" type="resource" required="true" />
                <uar:field name="events" label="Events" type="events" />
                <uar:field name="rules" label="I have read the rules" type="checkbox" required="true" />
              </extensionElements>
            </startEvent>
            <userTask id="review" name="Review" uar:activity="approval">
              <extensionElements><uar:input name="approvers" value="role:approver" /></extensionElements>
            </userTask>
            <boundaryEvent id="late" attachedToRef="review">
              <timerEventDefinition><timeDuration>P7D</timeDuration></timerEventDefinition>
            </boundaryEvent>
            <serviceTask id="grant" uar:activity="access.grant" />
            <endEvent id="yes" uar:status="approved" />
            <endEvent id="no" uar:status="rejected" />
            <endEvent id="over" uar:status="expired" />
            <sequenceFlow id="f1" sourceRef="start" targetRef="review" />
            <sequenceFlow id="f2" sourceRef="review" targetRef="grant" uar:outcome="approved" />
            <sequenceFlow id="f5" sourceRef="grant" targetRef="yes" />
            <sequenceFlow id="f3" sourceRef="review" targetRef="no" uar:outcome="rejected" />
            <sequenceFlow id="f4" sourceRef="late" targetRef="over" />
          </process>
        </definitions>
        """;

    private readonly DirectoryInfo _workflows = Directory.CreateTempSubdirectory("uar-pages-");

    public TestSite Site { get; private set; } = null!;

    public string InstructionsFile => Path.Combine(_workflows.FullName, "pages", "instructions.md");

    public async ValueTask InitializeAsync()
    {
        var shipped = Path.Combine(AppContext.BaseDirectory, "workflows");
        foreach (var file in Directory.EnumerateFiles(shipped, "*", SearchOption.AllDirectories))
        {
            var copy = new FileInfo(Path.Combine(_workflows.FullName, Path.GetRelativePath(shipped, file)));
            copy.Directory!.Create();
            File.Copy(file, copy.FullName);
        }

        await File.WriteAllTextAsync(Path.Combine(_workflows.FullName, "every-field.bpmn"), Diagram);
        Site = await TestSite.StartAsync(new SiteSetup { WorkflowsFolder = _workflows.FullName });
        string[] approvers = ["role:approver"];
        var lathe = new { key = "lathe", name = "Lathe", workflow = "every-field", approvers };
        (await (await Site.SignInAsync("admin")).PostAsync("/api/resources", lathe)).Expect(201);
        await Site.DbAsync(db =>
        {
            var now = Site.Clock.GetUtcNow();
            db.Events.Add(new() { Id = "fair", Name = "Robot fair", EndsAt = now.AddYears(1), CreatedAt = now, UpdatedAt = now });
            return db.SaveChangesAsync();
        });
    }

    public async ValueTask DisposeAsync()
    {
        await (Site?.DisposeAsync() ?? ValueTask.CompletedTask);
        _workflows.Delete(recursive: true);
    }

    public Task<Visit> OpenAsync(string url) => Visit.OpenAsync(Site.NewClient(), url);

    public Task<Request> RequestOfAsync(string email) => Site.DbAsync(db => db.Requests.SingleAsync(request => request.Email == email));

    /// <returns>The link that confirms the address.</returns>
    public async Task<string> AskAsync(string email, string name = "Ada Example")
    {
        (await (await OpenAsync("/request/internal")).SubmitAsync(("name", name), ("email", email))).Expect(200);
        return (await Site.WaitForMailAsync(email, "/verify/confirm")).Link("/verify/confirm");
    }

    /// <returns>The status page.</returns>
    public async Task<Visit> ConfirmAsync(string email, string name = "Ada Example") =>
        (await (await OpenAsync(await AskAsync(email, name))).SubmitAsync(("answer", "mine"))).Expect(200);

    /// <returns>The link that sets the first password.</returns>
    public async Task<string> ApproveAsync(string email, string name = "Ada Example")
    {
        await ConfirmAsync(email, name);
        var decide = await OpenAsync((await Site.WaitForMailAsync("director@example.edu", email)).Link("/decide"));
        (await decide.SubmitAsync(("outcome", "approved"))).Expect(200);
        await Site.WaitUntilAsync(async () => (await RequestOfAsync(email)).Status == RequestStatus.Approved, "the approval");
        return (await Site.WaitForMailAsync(email, "/account/activate")).Link("/account/activate");
    }

    /// <summary>Takes <c>username@example.edu</c> all the way to an account with <see cref="GoodPassword"/>.</summary>
    public async Task MakeAccountAsync(string username, string name = "Ada Example")
    {
        var form = await OpenAsync(await ApproveAsync($"{username}@example.edu", name));
        (await form.SubmitAsync(("newPassword", GoodPassword), ("confirmPassword", GoodPassword))).Expect(200);
    }
}

using Uar.Core.People.Directories.BuiltIn;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Approvals;

public sealed class StaffNoteTests
{
    private const string Note = "Keep an eye on these two";

    [Fact]
    public async Task The_comment_on_an_approval_of_several_requests_reaches_staff_and_no_requester()
    {
        await using var campus = await Campus.StartAsync();
        var (site, admin, student) = (campus.Site, await campus.As("admin"), await campus.As("student"));
        var member = await campus.AskAndConfirmAsync("ada@example.edu");
        var engineer = await campus.AskAsAsync(
            "student", "temporary", new { resource = "prod-read", purpose = "Logs", justification = "A fault", duration = "PT4H" });

        var page = await SelectAsync(campus, "approved", member, engineer);
        Assert.Contains("It is not sent to the requesters", page.Text);
        (await page.SubmitAsync(("comment", Note))).Expect(200);

        await site.WaitForMailAsync("ada@example.edu", "/account/activate");
        await site.WaitForMailAsync("student@example.edu", "is approved");
        await campus.SettleAsync();
        Assert.Empty(site.Mail(containing: Note));
        foreach (var path in new[] { $"/requests/{engineer}", $"/api/requests/{engineer}", $"/api/requests/{engineer}/history", "/access" })
        {
            Assert.DoesNotContain(Note, (await student.GetAsync(path)).Expect(200).Text);
        }

        Assert.Contains(Note, (await admin.GetAsync($"/admin/requests/{member}")).Expect(200).Text);
        Assert.Contains(Note, (await admin.GetAsync("/api/reports/access")).Expect(200).Text);
    }

    [Fact]
    public async Task The_reason_for_rejecting_several_is_mailed_as_the_form_says_and_so_is_the_comment_on_one_approval()
    {
        await using var campus = await Campus.StartAsync();
        var page = await SelectAsync(
            campus, "rejected", await campus.AskAndConfirmAsync("ada@example.edu"), await campus.AskAndConfirmAsync("bo@example.edu"));
        Assert.Contains("It is mailed to each requester", page.Text);

        (await page.SubmitAsync(("comment", "The lab is full"))).Expect(200);
        (await campus.DecideAsync("director", await campus.AskAndConfirmAsync("cy@example.edu"))).Expect(200);

        await campus.Site.WaitForMailAsync("ada@example.edu", "The lab is full");
        await campus.Site.WaitForMailAsync("bo@example.edu", "The lab is full");
        await campus.Site.WaitForMailAsync("cy@example.edu", "director says approved");
    }

    [Fact]
    public async Task The_comment_of_a_second_admin_who_confirms_direct_grants_is_a_staff_note_too()
    {
        await using var campus = await Campus.StartAsync(
            new SiteSetup { Settings = { ["DIRECT_GRANT_ADMINS"] = "2", ["LDAP_ADMIN_GROUPS"] = BuiltInNames.RoleGroup("owner") } });
        var (first, second) = (await campus.As("admin"), await campus.As("owner"));
        await first.PostAsync("/api/admin/groups/prod-read/members", new { username = "student", reason = "On call" });
        var id = (await second.GetAsync("/api/grants/held")).Expect(200).Json["items"]![0]!["requestId"]!.ToString();

        (await second.PostAsync("/api/grants/held", new { requestIds = new[] { id }, outcome = "approved", comment = Note })).Expect(200);

        Assert.DoesNotContain(Note, (await (await campus.As("student")).GetAsync($"/requests/{id}")).Expect(200).Text);
        Assert.Contains(Note, (await first.GetAsync($"/admin/requests/{id}")).Expect(200).Text);
    }

    private static async Task<Visit> SelectAsync(Campus campus, string outcome, params string[] requestIds)
    {
        var tasks = await Task.WhenAll(requestIds.Select(campus.OpenTaskAsync));
        var address = $"/admin/decisions?outcome={outcome}&task={string.Join("&task=", tasks)}";
        return (await Visit.OpenAsync(await campus.As("admin"), address)).Expect(200);
    }
}

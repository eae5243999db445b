using Uar.Core.People.Directories.BuiltIn;
using Uar.Tests.Access.Terms;
using Uar.Tests.Bulk.Batches;
using Uar.Tests.Bulk.Lifecycle;
using Uar.Tests.Connectors.Integrations;
using Uar.Tests.People.Persons;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;
using Uar.Tests.Support.Internals;

namespace Uar.Tests.People.Leaving;

/// <summary>One demo site for a class's tests, with the resource <c>safe</c>, which is a group and an HTTP endpoint.</summary>
public sealed class LeavingSite : IAsyncLifetime
{
    public FakeEndpoint Endpoint { get; private set; } = null!;

    public Campus Campus { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Endpoint = await FakeEndpoint.StartAsync();
        Campus = await Campus.StartAsync(new SiteSetup { Settings = Endpoint.Named("VAULT", "RESOURCES", "safe") });
        await Campus.AddResourceAsync("safe", BuiltInNames.Group("safe"), "role:approver");
    }

    public async ValueTask DisposeAsync()
    {
        await Campus.DisposeAsync();
        await Endpoint.DisposeAsync();
    }
}

public sealed class LeavingTests(LeavingSite fixture) : IClassFixture<LeavingSite>
{
    private readonly Campus _campus = fixture.Campus;
    private readonly TestDirectory _directory = fixture.Campus.Directory;

    [Theory]
    [InlineData("people")]
    [InlineData("lifecycle")]
    public async Task After_a_return_both_grants_and_the_endpoint_are_as_before(string way)
    {
        var name = $"by-{way}";
        var id = (await _directory.AddUserAsync(name)).Id;
        string[] requests = [await _campus.HoldAsync(name, "safe", "P2D"), await _campus.HoldAsync(name, "safe", "P30D")];
        async Task<List<DateTimeOffset?>> EndsAsync() =>
            [.. (await _campus.Records.LiveGrantsOfAsync(name)).Select(each => each.Until).Order()];
        string LastCall() => fixture.Endpoint.Calls.Last(call => requests.Contains(call.RequestId)).Action;
        var ends = await EndsAsync();

        (await (way == "people" ? _campus.ActOnAsync(id, "leave") : _campus.OrderAsync("disable_ad", name))).Expect(200);
        await _campus.SettleAsync();
        Assert.Equal(("left", "close"), ((await _campus.PersonAsync(id))["status"], LastCall()));
        Assert.True(await _directory.AccountAsync(name) is { Enabled: false, MemberOf: [] });
        (await (await _campus.As(name)).GetAsync("/api/grants")).Expect(401);

        (await (way == "people" ? _campus.ActOnAsync(id, "return") : _campus.OrderAsync("enable_ad", name))).Expect(200);
        await _campus.SettleAsync();
        Assert.Equal(2, ends.Count);
        Assert.Equal(ends, await EndsAsync());
        await AdvanceAsync("P3D");
        Assert.Equal(("active", "open"), ((await _campus.PersonAsync(id))["status"], LastCall()));
        Assert.True(await _directory.AccountAsync(name) is { Enabled: true, MemberOf.Count: 1 });
    }

    [Fact]
    public async Task A_created_account_and_its_VPN_record_close_and_come_back()
    {
        await _campus.JoinAsync("joined");
        var id = await _campus.PersonIdAsync("joined");
        async Task<(bool, string)> StateAsync() =>
            (await _directory.CanSignInAsync("joined", LifecycleCalls.Password), (await _campus.Records.VpnRecordAsync("joined")).Status);

        (await _campus.ActOnAsync(id, "leave")).Expect(200);
        Assert.Equal((false, "disabled"), await StateAsync());
        (await _campus.ActOnAsync(id, "return")).Expect(200);
        Assert.Equal((true, "active"), await StateAsync());
    }

    [Fact]
    public async Task Undoing_a_batch_finds_an_account_that_was_disabled_and_enabled()
    {
        var batch = await _campus.QueueAsync("summer@example.org");
        await _campus.WaitForBatchAsync(batch, "completed");
        var name = Assert.Single(await _campus.RowsAsync(batch)).LdapUsername;
        (await _campus.OrderAsync("disable_ad", name)).Expect(200);
        (await _campus.OrderAsync("enable_ad", name)).Expect(200);
        Assert.Single(await _campus.Records.LiveGrantsAsync(name));

        (await (await _campus.As("admin")).DeleteAsync($"{BatchCalls.Route}/{batch}/cancel?undo=true&reason=Wrong+list")).Expect(200);
        await _campus.WaitForBatchAsync(batch, "cancelled");

        Assert.Null(await _directory.FindAsync(name));
        Assert.Empty(await _campus.Records.LiveGrantsAsync(name));
    }

    [Fact]
    public async Task A_planned_leaving_happens_after_the_last_day_unless_it_is_called_off()
    {
        var date = $"{_campus.Site.Clock.GetUtcNow().AddDays(2):yyyy-MM-dd}";
        foreach (var name in new[] { "goes", "stays" })
        {
            var id = (await _directory.AddUserAsync(name)).Id;
            await _campus.HoldAsync(name, "safe", "P30D");
            Assert.Equal("active", (await _campus.ActOnAsync(id, "leave", new { reason = "Contract ends", date })).Expect(200)["status"]);
        }

        Assert.Null((await _campus.ActOnAsync(await _campus.PersonIdAsync("stays"), "return")).Expect(200)["leavesAt"]);
        await AdvanceAsync("P1D");
        Assert.Contains("goes", await _directory.MembersAsync("safe"));
        await AdvanceAsync("P3D");

        var gone = await _campus.PersonAsync(await _campus.PersonIdAsync("goes"));
        Assert.Equal(("left", "admin", "Contract ends"), (gone["status"], gone["leftBy"], gone["leftReason"]));
        Assert.True(await _directory.AccountAsync("goes") is { Enabled: false, MemberOf: [] });
        Assert.True(await _directory.AccountAsync("stays") is { Enabled: true, MemberOf.Count: 1 });
    }

    [Fact]
    public async Task Bad_orders_are_refused_and_a_staff_account_is_never_switched()
    {
        var (admin, id) = (await _campus.As("admin"), (await _directory.AddUserAsync("promoted")).Id);
        await _campus.HoldAsync("promoted", "safe");
        (await _campus.ActOnAsync(await _campus.PersonIdAsync("admin"), "leave")).Expect(403);
        (await _campus.ActOnAsync("nobody", "leave")).Expect(404);
        (await _campus.ActOnAsync(id, "leave", new { reason = " " })).Expect(400);
        (await _campus.ActOnAsync(id, "leave", new { reason = "Late", date = "2001-01-01" })).Expect(400);
        (await _campus.ActOnAsync(id, "leave", new { reason = "Vague", date = "soon" })).Expect(400);
        (await _campus.ActOnAsync(id, "return")).Expect(409);
        (await _campus.ActOnAsync(id, "handover", new { successor = "approver" })).Expect(409);
        (await admin.GetAsync("/api/people?status=gone")).Expect(400);

        (await _campus.ActOnAsync(id, "leave")).Expect(200);
        (await _campus.ActOnAsync(id, "leave")).Expect(409);
        await _directory.GiveRoleAsync("promoted", "admin");
        Assert.Contains("staff rights", (await _campus.ActOnAsync(id, "return")).Expect(409)["error"]);

        await _campus.As("faculty");
        var staff = await _campus.PersonIdAsync("faculty");
        (await _campus.ActOnAsync(staff, "leave")).Expect(200);
        Assert.True((await _directory.AccountAsync("faculty")).Enabled);
        (await _campus.Site.NewClient().PostAsync("/api/auth/login", new { username = "faculty", password = TestSite.Password }))
            .Expect(401);
        Assert.Contains(await _campus.PeopleAsync("?status=left"), each => $"{each["id"]}" == staff);
    }

    [Fact]
    public async Task A_merge_gives_the_new_account_all_that_the_old_record_had()
    {
        var (old, fresh) = ((await _directory.AddUserAsync("first")).Id, (await _directory.AddUserAsync("second")).Id);
        await _campus.AddResourceAsync("desk", BuiltInNames.Group("desk"), "user:first");
        var request = await _campus.HoldAsync("first", "safe", "P30D");
        var ticket = await (await _campus.As("first")).PostAsync("/api/support/tickets", new { subject = "Mine", body = "Still" });
        var second = await _campus.As("second");
        Task<Reply> MergeAsync(string id, string into) => _campus.ActOnAsync(id, "merge", new { into, reason = "Same passport" });

        Assert.Contains("Both first and second", (await MergeAsync(old, fresh)).Expect(409)["error"]);
        await _directory.DeleteUserAsync("first");
        await _campus.PassAsync();
        Assert.Contains("has left", (await MergeAsync(fresh, old)).Expect(409)["error"]);
        (await MergeAsync(old, await _campus.PersonIdAsync("admin"))).Expect(403);
        (await MergeAsync(old, "nobody")).Expect(400);
        (await MergeAsync(old, fresh)).Expect(200);
        (await MergeAsync(old, fresh)).Expect(409);

        Assert.Equal(fresh, (await _campus.PersonAsync(old))["id"]);
        Assert.Equal(fresh, $"{Assert.Single(await _campus.PeopleAsync("?search=first"))["id"]}");
        Assert.Empty(await _campus.DutiesAsync(old));
        Assert.Single((await (await _campus.As("admin")).GetAsync($"/api/audit?type=person.merged&targetId={fresh}")).Items());
        (await second.GetAsync($"/api/requests/{request}")).Expect(200);
        (await second.GetAsync($"/api/support/tickets/{ticket["ticketId"]}")).Expect(200);
        (await _campus.DecideAsync("second", await _campus.AskForAsync("student", "desk"))).Expect(200);
        Assert.DoesNotContain("second", await _directory.MembersAsync("safe"));
        (await _campus.ActOnAsync(fresh, "return")).Expect(200);
        Assert.Contains("second", await _directory.MembersAsync("safe"));

        (await _campus.ActOnAsync(fresh, "leave")).Expect(200);
        Assert.Equal(["resource:desk"], await _campus.DutiesAsync(fresh));
    }

    [Fact]
    public async Task A_merge_moves_live_access_from_an_account_that_was_made_by_mistake()
    {
        await _campus.AdmitAsync("double@example.edu");
        var (mistake, real) = (await _campus.PersonIdAsync("double"), (await _directory.AddUserAsync("original")).Id);
        await _campus.As("original");
        var groups = (await _directory.AccountAsync("double")).MemberOf;

        (await _campus.ActOnAsync(mistake, "merge", new { into = real, reason = "Asked twice" })).Expect(200);

        Assert.NotEmpty(groups);
        Assert.Equal(groups.Order(), (await _directory.AccountAsync("original")).MemberOf.Order());
        Assert.True(await _directory.AccountAsync("double") is { Enabled: false, MemberOf: [] });
        Assert.Single(await _campus.Records.LiveGrantsAsync("original"));
        (await _campus.ActOnAsync(real, "leave")).Expect(200);
        Assert.True(await _directory.AccountAsync("original") is { Enabled: false, MemberOf: [] });
    }

    [Fact]
    public async Task An_unknown_name_cannot_return_and_is_handed_over()
    {
        await _campus.AddResourceAsync("attic", BuiltInNames.Group("attic"), "role:director");
        var id = await Planted.UnknownApproverAsync(_campus.Site, "attic", "ghost");
        var request = await _campus.AskForAsync("student2", "attic");

        var auditor = await _campus.As("auditor");
        Assert.Contains("Approves The attic", (await Visit.OpenAsync(auditor, "/admin/people/leavers")).Expect(200).Text);
        Assert.Contains("gives no power", (await Visit.OpenAsync(auditor, $"/admin/people/{id}")).Expect(200).Text);
        (await _campus.ActOnAsync(id, "return")).Expect(409);
        (await _campus.ActOnAsync(id, "handover", new { successor = "owner" })).Expect(200);

        (await _campus.DecideAsync("owner", request)).Expect(200);
        await _campus.SettleAsync();
        Assert.Equal(["student2"], await _directory.MembersAsync("attic"));
    }

    [Fact]
    public async Task Someone_who_returns_with_only_a_later_grant_can_sign_in_at_once()
    {
        var (id, from) = ((await _directory.AddUserAsync("early")).Id, $"{_campus.Site.Clock.GetUtcNow().AddDays(30):yyyy-MM-dd}");
        await _campus.PublishAsync(new Diagram("later").Approval("ask", "role:director")
            .Service("grant", "access.grant", ("from", from), ("until", "P40D"))
            .Chain("start", "ask").Flow("ask", "grant", "approved").Chain("grant", "yes").ToString());
        (await _campus.DecideAsync("director", await _campus.AskAsAsync("early", "later"))).Expect(200);
        await _campus.SettleAsync();
        await _campus.UseFormAsync("internal");

        (await _campus.ActOnAsync(id, "leave")).Expect(200);
        Assert.False((await _directory.AccountAsync("early")).Enabled);
        (await _campus.ActOnAsync(id, "return")).Expect(200);
        Assert.True(await _directory.AccountAsync("early") is { Enabled: true, MemberOf: [] });
    }

    private async Task AdvanceAsync(string duration)
    {
        await _campus.Site.AdvanceAsync(duration);
        await _campus.SettleAsync();
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Errors;
using Uar.Tests.Bulk.Lifecycle;
using Uar.Tests.Connectors.Integrations;
using Uar.Tests.Support;

namespace Uar.Tests.People.Identities;

public sealed class IdentitySite : IAsyncLifetime
{
    public FakeEndpoint Endpoint { get; private set; } = null!;

    public Campus Campus { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Endpoint = await FakeEndpoint.StartAsync();
        Campus = await Campus.StartAsync(new SiteSetup { Settings = Endpoint.Named("HUB", "RESOURCES", "campus-lab,studio") });
    }

    public async ValueTask DisposeAsync()
    {
        await Campus.DisposeAsync();
        await Endpoint.DisposeAsync();
    }
}

/// <summary>The ways by which one human could become two people, or two humans one.</summary>
public sealed class IdentityTests(IdentitySite fixture) : IClassFixture<IdentitySite>
{
    private readonly Campus _campus = fixture.Campus;

    private TestDirectory Directory => _campus.Directory;

    [Fact]
    public async Task Single_sign_on_stays_with_its_person_whoever_gets_the_username()
    {
        var first = await Directory.AddUserAsync("jlee");
        await SignOnAsync("subject-1", "jlee");
        await RenameAsync("jlee", "jpark");
        await Directory.AddUserAsync("jlee", "newcomer@example.edu");

        Assert.Equal(first.Id, (await SignOnAsync("subject-1", "jlee")).Person.PersonId);

        await Directory.DeleteUserAsync("jpark");
        foreach (var username in new[] { "jlee", "jpark" })
        {
            var refusal = await Assert.ThrowsAsync<RefusalException>(() => SignOnAsync("subject-1", username));
            Assert.Contains("no longer in the directory", refusal.Message);
        }
    }

    [Fact]
    public async Task A_merge_moves_a_planned_leaving_and_makes_no_login_somebody_elses()
    {
        var (admin, kept) = (await _campus.As("admin"), await Directory.AddUserAsync("kept"));
        await SignOnAsync("subject-3", "kept");
        var other = (await SignOnAsync("subject-4", "other-login")).Person.PersonId;
        var lastDay = $"{_campus.Site.Clock.GetUtcNow().AddYears(1):yyyy-MM-dd}";
        (await admin.PostAsync($"/api/people/{other}/leave", new { reason = "A contract", date = lastDay })).Expect(200);

        var merged = (await admin.PostAsync($"/api/people/{other}/merge", new { into = kept.Id, reason = "One human" })).Expect(200);

        Assert.NotNull(merged["leavesAt"]);
        Assert.Null(await SignOnAsync("subject-4", "other-login"));
        Assert.Null(await SignOnAsync("subject-4", "kept"));
    }

    [Fact]
    public async Task A_return_gives_back_only_what_the_last_leaving_ended_and_no_grant_tells_the_reason()
    {
        var (admin, person) = (await _campus.As("admin"), await Directory.AddUserAsync("twice"));
        (await _campus.MemberAsync(HttpMethod.Post, "prod-read", "twice")).Expect(200);
        await Directory.DisableAsync("twice");
        (await admin.PostAsync("/api/reconciliation")).Expect(202);
        await _campus.SettleAsync();
        await Directory.EnableAsync("twice");
        await SignOnAsync("subject-5", "twice");
        (await _campus.MemberAsync(HttpMethod.Post, "campus-lab", "twice")).Expect(200);
        var grant = Assert.Single(await _campus.Records.LiveGrantsOfAsync("twice"));

        (await admin.PostAsync($"/api/people/{person.Id}/leave", new { reason = "Dismissed" })).Expect(200);
        await _campus.SettleAsync();
        (await admin.PostAsync($"/api/people/{person.Id}/return", new { reason = "A slip" })).Expect(200);

        Assert.Equal("campus-lab", Assert.Single(await _campus.Records.LiveGrantsOfAsync("twice")).Resource);
        Assert.Equal("its holder has left", (await admin.GetAsync($"/api/grants/{grant.Id}"))["endReason"]);
    }

    [Fact]
    public async Task A_removal_that_a_return_overtakes_is_not_reported_as_done()
    {
        var (admin, person) = (await _campus.As("admin"), await Directory.AddUserAsync("quick", name: "Quin Quick"));
        (await _campus.MemberAsync(HttpMethod.Post, "campus-lab", "quick")).Expect(200);
        await _campus.SettleAsync();
        var grant = Assert.Single(await _campus.Records.LiveGrantsOfAsync("quick"));
        fixture.Endpoint.Failures.Enqueue(403);
        (await admin.PostAsync($"/api/people/{person.Id}/leave", new { reason = "Graduates" })).Expect(200);
        await _campus.SettleAsync();

        (await admin.PostAsync($"/api/people/{person.Id}/return", new { reason = "A slip" })).Expect(200);
        await _campus.SettleAsync();

        Assert.Equal("overtaken", (await admin.GetAsync($"/api/grants/{grant.Id}"))["removal"]);
        Assert.Equal("1", (await admin.GetAsync("/api/people?search=Quick,+Quin"))["total"]);
    }

    [Fact]
    public async Task An_endpoint_hears_of_a_new_username()
    {
        await _campus.JoinAsync("maiden");
        await RenameAsync("maiden", "married");

        (await (await _campus.As("admin")).PostAsync("/api/reconciliation")).Expect(202);
        await _campus.SettleAsync();

        Assert.Equal(["open maiden", "close maiden", "open married"], CallsAbout("maiden", "married"));
    }

    [Fact]
    public async Task One_group_of_two_opens_no_endpoint_and_comes_back_as_the_group_that_took_its_place()
    {
        var admin = await _campus.As("admin");
        string[] Groups(params string[] names) => [.. names.Select(BuiltInNames.Group)];
        (await admin.PostAsync("/api/resources", new
        {
            key = "studio",
            name = "Studio",
            workflow = "temporary",
            approvers = new[] { "role:admin" },
            groups = Groups("sound", "film"),
            makeGroups = true,
        })).Expect(201);
        await Directory.AddUserAsync("mixer");
        (await _campus.MemberAsync(HttpMethod.Post, "sound", "mixer")).Expect(200);
        (await _campus.OrderAsync("disable_ad", "mixer")).Expect(200);
        (await admin.PatchAsync("/api/resources/studio", new { groups = Groups("audio", "film"), makeGroups = true })).Expect(200);
        await _campus.SettleAsync();

        (await _campus.OrderAsync("enable_ad", "mixer")).Expect(200);
        await _campus.SettleAsync();

        Assert.Equal(["mixer"], await Directory.MembersAsync("audio"));
        Assert.Empty(await Directory.MembersAsync("film"));
        Assert.Empty(CallsAbout("mixer"));
    }

    [Fact]
    public async Task A_public_form_that_makes_no_account_finds_the_holder_of_the_address()
    {
        var diagram = new Diagram("open").Service("screen", "turnstile.verify")
            .Add("""<userTask id="verify" uar:activity="email.verify"/>""")
            .Timer("lapse", "verify", "timeDuration", "P1D", interrupts: true)
            .Approval("ask", "role:director").Service("grant", "access.grant", ("until", "PT4H"))
            .Flow("lapse", "late").Chain("start", "screen", "verify", "ask")
            .Flow("ask", "grant", "approved").Chain("grant", "yes").ToString();
        const string Fields = """name="name" label="Name" type="text" required="true"/><uar:field name="email" label="Address" type="email" required="true" """;
        await _campus.PublishAsync(
            diagram.Replace("\"form\"", "\"public-form\"").Replace("""name="days" label="Days" type="number" """.Trim(), Fields));
        var holder = await Directory.AddUserAsync("walkin", "walkin@example.edu");

        var (known, guest) = (await AskOpenlyAsync("walkin@example.edu"), await AskOpenlyAsync("stranger@college.test"));
        await _campus.UseFormAsync("internal");

        Assert.Equal(holder.Id, known.PersonId);
        Assert.Contains("walkin", await Directory.MembersAsync("campus-lab"));
        var blocked = await _campus.Site.DbAsync(
            db => db.Assignments.Where(each => each.PersonId == guest.PersonId && each.Target == "directory")
            .Select(each => each.Reason).SingleAsync());
        Assert.Contains("has no account", blocked);
        Assert.Null(
            await _campus.Site.DbAsync(db => db.Grants.Where(each => each.Id == guest.Id).Select(each => each.ConfirmedAt).SingleAsync()));
    }

    [Fact]
    public async Task A_request_from_a_deleted_accounts_address_is_not_closed_with_it()
    {
        await Directory.AddUserAsync("reused", "reused@example.edu");
        await SignOnAsync("subject-2", "reused");
        await Directory.DeleteUserAsync("reused");
        var newcomers = await _campus.AskAndConfirmAsync("reused@example.edu");

        (await (await _campus.As("admin")).PostAsync("/api/reconciliation")).Expect(202);
        await _campus.SettleAsync();

        Assert.NotNull(
            await _campus.Site.DbAsync(db => db.People.Where(each => each.Username == "reused").Select(each => each.LeftAt).SingleAsync()));
        (await _campus.DecideAsync("director", newcomers)).Expect(200);
        await _campus.WaitForStatusAsync(newcomers, "approved");
    }

    private async Task<StartedSession> SignOnAsync(string subject, string username)
    {
        var claims = new IdentityClaims("https://id.example.edu", subject, username, "J", null, false, []) { UsernameIsVerified = true };
        return (await _campus.Site.UseAsync((SignInByClaims signIn) => signIn.RunAsync(claims, userAgent: null, default)))!;
    }

    private Task<int> RenameAsync(string username, string to) => _campus.Site.DbAsync(db =>
        db.BuiltInUsers.Where(user => user.Username == username).ExecuteUpdateAsync(set => set.SetProperty(user => user.Username, to)));

    private IEnumerable<string> CallsAbout(params string[] usernames) => fixture.Endpoint.Calls
        .Where(call => usernames.Contains((string?)call.Body["person"]!["username"]))
        .Select(call => $"{call.Action} {call.Body["person"]!["username"]}");

    private async Task<GrantRow> AskOpenlyAsync(string email)
    {
        var id = (await _campus.Stranger.PostAsync("/api/forms/open", new { name = "Wal Kin", email })).Expect(201)["requestId"]!;
        var mail = await _campus.Site.WaitForMailAsync(email, "/verify/");
        (await _campus.Stranger.PostAsync($"/api/verify/confirm?token={mail.Token}")).Expect(200);
        (await _campus.DecideAsync("director", id)).Expect(200);
        await _campus.SettleAsync();
        return await _campus.Records.GrantOfRequestAsync(id);
    }
}

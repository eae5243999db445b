using System.DirectoryServices.Protocols;
using Uar.Tests.Access.Terms;
using Uar.Tests.Bulk.Lifecycle;
using Uar.Tests.Server.Pages;
using Uar.Tests.Support;

namespace Uar.Tests.People.Persons;

/// <summary>One site on Samba for a class's tests, which run one after another.</summary>
public sealed class SambaCampus : IAsyncLifetime
{
    public Campus Campus { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Campus = await Campus.StartRealAsync();

    public ValueTask DisposeAsync() => Campus.DisposeAsync();
}

/// <summary>What happens to people in the directory, behind Uar's back.</summary>
public sealed class SamePersonTests(SambaCampus fixture) : IClassFixture<SambaCampus>
{
    private readonly Campus _campus = fixture.Campus;
    private readonly TestDomain _domain = fixture.Campus.Domain;
    private readonly TestSite _site = fixture.Campus.Site;

    [Fact]
    public async Task A_newcomer_with_a_reused_username_inherits_nothing_until_an_admin_hands_it_over()
    {
        var (name, old, asker) = (_domain.Unique("jsmith"), AddUser("jsmith"), AddUser("asker"));
        var group = await AddResourceAsync("vault", $"user:{name}");
        var drawn = new Diagram("drawn").Approval("ask", $"user:{name}").Chain("start", "ask").Flow("ask", "yes", "approved");
        await _campus.PublishAsync(drawn.ToString());
        var own = await _campus.HoldAsync("jsmith", "vault");
        var ticket = await (await _campus.As("jsmith")).PostAsync("/api/support/tickets", new { subject = "Private", body = "Mine" });
        var leaver = await _campus.PersonIdAsync(name);

        _domain.Send(new DeleteRequest(old));
        AddUser("jsmith");
        _campus.Forget("jsmith");
        var (newcomer, mails) = (await _campus.As("jsmith"), _site.Mail("jsmith@example.edu").Count);
        var request = await _campus.AskForAsync("asker", "vault");
        await _campus.PublishAsync(drawn + "\n");
        var drawnRequest = await _campus.AskAsAsync("asker", "drawn");
        var ticketPath = $"/api/support/tickets/{ticket.Expect(201)["ticketId"]}";
        (await (await _campus.As("admin")).PostAsync($"{ticketPath}/responses", new { message = "For the leaver" })).Expect(201);
        await _campus.SettleAsync();

        (await _campus.DecideAsync("jsmith", request)).Expect(403);
        (await _campus.DecideAsync("jsmith", drawnRequest)).Expect(403);
        (await newcomer.GetAsync($"/api/requests/{own}")).Expect(403);
        (await newcomer.GetAsync(ticketPath)).Expect(403);
        Assert.Empty((await newcomer.GetAsync("/api/grants")).Expect(200).Items());
        Assert.Equal(mails, _site.Mail("jsmith@example.edu").Count);
        Assert.Equal(["active", "left"], (await _campus.PeopleAsync($"?search={name}")).Select(each => $"{each["status"]}").Order());
        Assert.Equal(["resource:vault", "workflow:drawn", "tasks"], await _campus.DutiesAsync(leaver));
        Assert.Contains("Approves The vault", Assert.Single(_site.Mail("admin@example.edu", "needs a successor")).Text);

        (await _campus.ActOnAsync(leaver, "handover", new { successor = name })).Expect(200);
        Assert.Empty(await _campus.DutiesAsync(leaver));
        Assert.Equal(2, _site.Mail("jsmith@example.edu", "/decide").Count);
        (await _campus.DecideAsync("jsmith", drawnRequest)).Expect(200);
        (await _campus.DecideAsync("jsmith", request)).Expect(200);
        await _campus.SettleAsync();
        Assert.Equal([group], _domain.Read(asker, "memberOf"));
    }

    [Fact]
    public async Task Mail_and_reports_follow_a_new_address_and_logon_name()
    {
        var (before, after, dn) = (_domain.Unique("maiden"), _domain.Unique("wed"), AddUser("maiden"));
        await AddResourceAsync("archive");
        var request = await _campus.HoldAsync("maiden", "archive");
        var (id, admin) = (await _campus.PersonIdAsync(before), await _campus.As("admin"));
        var grant = await _campus.Records.GrantOfRequestAsync(request);

        _domain.Set(dn, "sAMAccountName", after);
        _domain.Set(dn, "mail", "wed@example.edu");
        await _campus.PassAsync();

        foreach (var name in new[] { before, after, "maiden@example.edu", "wed@example.edu" })
        {
            var found = Assert.Single(await _campus.PeopleAsync($"?search={name}"));
            Assert.Equal((id, after, "wed@example.edu"), ($"{found["id"]}", $"{found["username"]}", $"{found["email"]}"));
            Assert.Contains(grant.Id, (await admin.GetAsync($"/api/reports/person/access?person={name}")).Expect(200).Text);
        }

        var mails = _site.Mail("maiden@example.edu").Count;
        (await admin.PostAsync($"/api/grants/{grant.Id}/revoke", new { reason = "Done with it" })).Expect(200);
        await _site.WaitForMailAsync("wed@example.edu", "Done with it");
        Assert.Equal(mails, _site.Mail("maiden@example.edu").Count);
        Assert.Contains(
            "maiden@example.edu", (await Visit.OpenAsync(admin, $"/admin/people/{id}")).One(".stack + .stack .facts").TextContent);
    }

    [Fact]
    public async Task Asking_by_an_alias_or_as_a_director_offers_the_existing_account_and_makes_no_second()
    {
        _domain.Set(AddUser("zoe"), "proxyAddresses", "smtp:Z.Muller@example.edu");
        var (accounts, admin) = (_domain.FindUsers().Length, await _campus.As("admin"));
        foreach (var (address, person) in new[] { ("z.muller@example.edu", "zoe"), ("director@example.edu", "director") })
        {
            var request = await _campus.AskAndConfirmAsync(address);
            var page = await Visit.OpenAsync(admin, $"/admin/requests/{request}");
            Assert.Contains($"Approving links the existing account {_domain.Unique(person)}.", page.Text);
            (await _campus.DecideAsync("director", request, "approved")).Expect(person == "director" ? 403 : 200);
            if (person == "director")
            {
                await _campus.DecideAsync("admin", request);
            }

            await _campus.WaitForStatusAsync(request, "approved");
            Assert.Equal(_domain.Unique(person), (await _campus.Records.GrantOfRequestAsync(request)).Person);
        }

        Assert.Equal(accounts, _domain.FindUsers().Length);
    }

    [Fact]
    public async Task A_name_with_the_family_name_first_is_turned_round_for_the_account()
    {
        var address = $"{_domain.Unique("nneka")}@example.edu";
        await _campus.AdmitAsync(address, "Okafor, Nneka");

        var dn = Assert.Single(_domain.FindUsers($"(mail={address})"));
        string[] attributes = ["givenName", "sn", "displayName"];
        Assert.Equal(["Nneka", "Okafor", "Nneka Okafor"], attributes.SelectMany(attribute => _domain.Read(dn, attribute)));
        Assert.Equal("Nneka Okafor", $"{Assert.Single(await _campus.PeopleAsync($"?search={address}"))["name"]}");
    }

    [Fact]
    public async Task Someone_disabled_in_the_directory_has_left_and_is_not_put_back()
    {
        var (noticed, passed) = (AddUser("noticed"), AddUser("passed"));
        var group = await AddResourceAsync("wiki");
        await _campus.HoldAsync("passed", "wiki");
        var waiting = await _campus.AskForAsync("noticed", "wiki");
        _domain.Set(noticed, "userAccountControl", "514");
        _domain.Set(passed, "userAccountControl", "514");
        _domain.RemoveMember(group, passed);

        var refusal = (await _campus.DecideAsync("director", waiting)).Expect(409);
        await _campus.PassAsync();

        Assert.Contains("has left: their account was disabled in the directory", refusal["error"]);
        Assert.Equal("cancelled", await _campus.StatusAsync(waiting));
        Assert.Empty(_domain.Read(group, "member"));
        var id = await _campus.PersonIdAsync(_domain.Unique("passed"));
        Assert.Equal("left", (await _campus.PersonAsync(id))["status"]);
        (await _campus.ActOnAsync(id, "return")).Expect(409);

        _domain.Set(passed, "userAccountControl", "512");
        await _campus.PassAsync();
        Assert.Empty(_domain.Read(group, "member"));
        (await _campus.ActOnAsync(id, "return")).Expect(200);
        Assert.Equal([passed], _domain.Read(group, "member"));
    }

    [Fact]
    public async Task Neither_an_approval_nor_an_adoption_lets_back_someone_whom_an_admin_disabled()
    {
        var (name, tom, admin) = (_domain.Unique("tom"), AddUser("tom"), await _campus.As("admin"));
        var (held, wanted) = (await AddResourceAsync("forge"), await AddResourceAsync("mill"));
        await _campus.HoldAsync("tom", "forge");
        var task = await _campus.OpenTaskAsync(await _campus.AskForAsync("tom", "mill"));

        (await _campus.OrderAsync("disable_ad", name)).Expect(200);
        (await _campus.AnswerAsync("director", task, new { outcome = "approved" })).Expect(409);
        var anew = await _campus.AskAndConfirmAsync("tom@example.edu");
        Assert.Contains("an admin has marked them as left", (await _campus.DecideAsync("director", anew)).Expect(409)["error"]);
        _domain.AddMember(wanted, tom);
        await _campus.PassAsync();
        var extra = Assert.Single((await admin.GetAsync($"/api/reconciliation/drift?search={name}")).Expect(200).Items());
        (await admin.PostAsync($"/api/reconciliation/drift/{extra["id"]}/adopt", new { reason = "Found there" })).Expect(409);
        await _campus.SettleAsync();
        Assert.False(_domain.CanBind(name, TestDomain.Password));

        (await _campus.ActOnAsync(await _campus.PersonIdAsync(name), "return")).Expect(200);
        Assert.True(_domain.CanBind(name, TestDomain.Password));
        Assert.Equal([tom], _domain.Read(held, "member"));
    }

    private string AddUser(string name) => _domain.AddUser(_domain.Unique(name), $"{name}@example.edu", $"The {name}");

    /// <returns>The DN of its group.</returns>
    private async Task<string> AddResourceAsync(string key, string approver = "role:director")
    {
        var group = _domain.AddGroup(key);
        await _campus.AddResourceAsync(key, group, approver);
        return group;
    }
}

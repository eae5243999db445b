using System.DirectoryServices.Protocols;
using Uar.Core.People.Accounts;
using Uar.Tests.Support;

namespace Uar.Tests.Processes.Flows;

/// <summary>Accounts, as Samba itself shows them.</summary>
public sealed class AccountTests
{
    private const string Password = "Tr1cky-Enough-Pass!";

    [Theory]
    [InlineData("José Núñez", "josenunez")]
    [InlineData("Strauß-Łukasz, Søren", "strauss-lukaszsoren")]
    [InlineData("Hubert Blaine Wolfeschlegel.steinhausen", "hubertblainewolfesch")]
    [InlineData("Abcdefghijklmnopqrs. T", "abcdefghijklmnopqrs")]
    [InlineData("李小龍", "user")]
    public void Names_give_valid_logon_names(string name, string expected)
    {
        Assert.Equal(expected, Usernames.From(name));
        Assert.True(Usernames.IsValid(Usernames.Numbered(expected, 12345)));
    }

    [Fact]
    public async Task Odd_long_and_colliding_names_get_working_accounts_of_their_own()
    {
        await using var campus = await Campus.StartRealAsync();
        var stem = campus.Domain.Unique("n");
        string[] names =
            [$"{stem} Núñez, José, + (Pepe) \\ *", stem, $"{stem} Wolfeschlegelsteinhausen", $"{stem} Wolfeschlegelsteinhausen"];
        campus.Domain.AddUser(stem, "other@example.edu");

        var usernames = new List<string>();
        foreach (var (index, name) in names.Index())
        {
            var id = await campus.AdmitAsync($"guest{index}@elsewhere.org", name);
            await campus.SettleAsync();
            (await campus.ActivateAsync(id, Password)).Expect(200);
            var dn = Assert.Single(campus.Domain.FindUsers($"(mail=guest{index}@elsewhere.org)"));
            Assert.Equal([name], campus.Domain.Read(dn, "displayName"));
            usernames.Add(campus.Domain.Read(dn, "sAMAccountName").Single());
        }

        Assert.Equal(5, usernames.Append(stem).Distinct().Count());
        Assert.All(usernames, username => Assert.True(Usernames.IsValid(username) && campus.Domain.CanBind(username, Password), username));
    }

    [Fact]
    public async Task A_password_that_the_directory_refuses_says_why_and_leaves_the_link_working_and_the_account_disabled()
    {
        await using var campus = await Campus.StartRealAsync();
        var username = campus.Domain.Unique("ada");
        var id = await campus.AdmitAsync($"{username}@example.edu");
        await campus.SettleAsync();
        var dn = Assert.Single(campus.Domain.FindUsers($"(sAMAccountName={username})"));
        RequirePasswordLength(campus.Domain, dn, 30);

        var refusal = (await campus.ActivateAsync(id, Password)).Expect(400);

        Assert.Contains("password", (string?)refusal.Json["issues"]![0], StringComparison.OrdinalIgnoreCase);
        Assert.Equal(["514"], campus.Domain.Read(dn, "userAccountControl"));
        (await campus.ActivateAsync(id, Password + Password)).Expect(200);
        Assert.True(campus.Domain.CanBind(username, Password + Password));
        (await campus.ActivateAsync(id, Password + Password + "again")).Expect(400);
        Assert.True(campus.Domain.CanBind(username, Password + Password));
    }

    [Fact]
    public async Task A_namesake_without_an_address_is_linked_and_not_taken_over()
    {
        await using var campus = await Campus.StartRealAsync();
        var (own, victim) = (campus.Domain.Unique("old"), campus.Domain.Unique("victim"));
        var (ownDn, victimDn) = (campus.Domain.AddUser(own), campus.Domain.AddUser(victim));
        campus.Domain.Set(ownDn, "description", "Made by hand");

        await campus.AdmitAsync($"{own}@example.edu");

        var id = await campus.AskAndConfirmAsync($"{victim}@elsewhere.org");
        var task = await campus.OpenTaskAsync(id);
        foreach (var privileged in new[] { "admin", "director" })
        {
            (await campus.AnswerAsync("director", task, new { outcome = "approved", linkUsername = campus.Username(privileged) }))
                .Expect(400);
        }

        (await campus.AnswerAsync("director", task, new { outcome = "approved", linkUsername = victim })).Expect(200);
        (await campus.DecideAsync("faculty", id)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        (await campus.Stranger.PostAsync("/api/auth/request-password-reset", new { email = $"{victim}@elsewhere.org" })).Expect(200);
        await campus.SettleAsync();

        Assert.Equal([$"{own}@example.edu"], campus.Domain.Read(ownDn, "mail"));
        Assert.Equal(["Made by hand"], campus.Domain.Read(ownDn, "description"));
        Assert.Equal(2, campus.Domain.Read(ownDn, "memberOf").Length);
        Assert.Empty(campus.Domain.Read(victimDn, "mail"));
        Assert.Empty(campus.Site.Mail(containing: "/account/activate").Concat(campus.Site.Mail(containing: "/reset-password")));

        await campus.Site.AdvanceAsync("P31D");
        await campus.SettleAsync();
        Assert.Empty(campus.Domain.Read(victimDn, "memberOf"));
        Assert.True(campus.Domain.CanBind(victim, TestDomain.Password));
    }

    [Fact]
    [Trait("Fault", "requests 17")]
    public async Task A_guest_loses_access_on_time_and_gets_the_same_account_back_on_a_new_request()
    {
        await using var campus = await Campus.StartRealAsync();
        var username = campus.Domain.Unique("guest");
        var id = await campus.AdmitAsync("guest@elsewhere.org", username);
        await campus.SettleAsync();
        (await campus.ActivateAsync(id, Password)).Expect(200);
        var guest = await campus.Site.SignInAsync(username, Password);
        var dn = Assert.Single(campus.Domain.FindUsers("(mail=guest@elsewhere.org)"));

        await campus.Site.AdvanceAsync("P29DT23H");
        await campus.SettleAsync();
        Assert.Contains(campus.Domain.Read(dn, "memberOf"), group => group.Contains("lab-external", StringComparison.Ordinal));
        await campus.Site.AdvanceAsync("PT2H");
        await campus.SettleAsync();

        Assert.Empty(campus.Domain.Read(dn, "memberOf"));
        Assert.False(campus.Domain.CanBind(username, Password));
        (await guest.GetAsync("/api/profile")).Expect(401);
        Assert.Equal("disabled", Assert.Single(await campus.Records.VpnRecordsAsync()).Status);

        await campus.AdmitAsync("guest@elsewhere.org", username);
        await campus.SettleAsync();
        Assert.Equal([dn], campus.Domain.FindUsers("(mail=guest@elsewhere.org)"));
        Assert.True(campus.Domain.CanBind(username, Password));
        Assert.Equal("active", Assert.Single(await campus.Records.VpnRecordsAsync()).Status);
    }

    [Fact]
    public async Task An_account_that_someone_else_disabled_stays_so_and_its_approver_is_told()
    {
        await using var campus = await Campus.StartRealAsync();
        var username = campus.Domain.Unique("guest");
        (await campus.ActivateAsync(await campus.AdmitAsync("guest@elsewhere.org", username), Password)).Expect(200);
        await campus.SettleAsync();
        campus.Domain.Set(Assert.Single(campus.Domain.FindUsers("(mail=guest@elsewhere.org)")), "userAccountControl", "514");
        await campus.Site.AdvanceAsync("P31D");
        await campus.SettleAsync();

        var refusal = (await campus.DecideAsync("director", await campus.AskAndConfirmAsync("guest@elsewhere.org", username))).Expect(409);

        Assert.Contains("has left: their account was disabled in the directory", refusal["error"]);
        Assert.False(campus.Domain.CanBind(username, Password));
    }

    [Fact]
    public async Task The_same_name_at_a_second_internal_domain_is_not_taken_for_the_accounts_holder()
    {
        await using var campus = await Campus.StartRealAsync(more: new() { ["INTERNAL_EMAIL_DOMAINS"] = "staff.example.edu,example.edu" });
        var username = campus.Domain.Unique("jdoe");
        var dn = campus.Domain.AddUser(username);

        await campus.AdmitAsync($"{username}@example.edu");

        Assert.Empty(campus.Domain.Read(dn, "mail"));
        Assert.NotEqual(dn, Assert.Single(campus.Domain.FindUsers($"(mail={username}@example.edu)")));
    }

    /// <summary>A password policy for this one account, stricter than Uar's own rules.</summary>
    private static void RequirePasswordLength(TestDomain domain, string userDn, int length)
    {
        (string Name, string Value)[] policy =
        [
            ("objectClass", "msDS-PasswordSettings"), ("msDS-PSOAppliesTo", userDn), ("msDS-MinimumPasswordLength", $"{length}"),
            ("msDS-PasswordSettingsPrecedence", "1"), ("msDS-PasswordHistoryLength", "0"), ("msDS-PasswordComplexityEnabled", "TRUE"),
            ("msDS-PasswordReversibleEncryptionEnabled", "FALSE"), ("msDS-MinimumPasswordAge", "0"),
            ("msDS-MaximumPasswordAge", $"{long.MinValue}"), ("msDS-LockoutThreshold", "0"), ("msDS-LockoutDuration", "-18000000000"),
            ("msDS-LockoutObservationWindow", "-18000000000"),
        ];
        domain.Send(new AddRequest(
            $"CN={domain.Unique("long")},CN=Password Settings Container,CN=System,{domain.BaseDn}",
            [.. policy.Select(attribute => new DirectoryAttribute(attribute.Name, attribute.Value))]));
    }
}

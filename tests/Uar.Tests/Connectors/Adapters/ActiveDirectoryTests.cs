using System.DirectoryServices.Protocols;
using Uar.Connectors.ActiveDirectory;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Adapters;

/// <summary>What only Active Directory has: flags, renames, powerful groups, rights and pages.</summary>
public sealed class ActiveDirectoryTests : IDisposable
{
    private readonly TestDomain _domain = new();
    private readonly LdapDirectory _directory;

    public ActiveDirectoryTests() => _directory = new(_domain.Settings);

    private static CancellationToken Ct => TestContext.Current.CancellationToken;

    [Fact]
    public async Task The_domain_itself_accepts_the_account_that_was_made()
    {
        var name = _domain.Unique("ada");
        var account = await _directory.CreateAccountAsync(new(name, "Ada King Lovelace", "ada@example.edu", "tag"), Ct);
        Assert.Equal(["514"], _domain.Read(account.Dn, "userAccountControl"));

        var refusal = await Assert.ThrowsAsync<PasswordRefusedException>(
            () => _directory.SetPasswordAsync(account.Id, "onlysmallletters", true, Ct));
        await _directory.SetPasswordAsync(account.Id, TestDomain.Password, enable: true, Ct);

        Assert.Contains("mixes capitals", refusal.Message);
        Assert.Equal($"CN={name},{_domain.People}", account.Dn);
        Assert.Equal(
            ["Ada", "Lovelace", "512"], new[] { "givenName", "sn", "userAccountControl" }.SelectMany(key => _domain.Read(account.Dn, key)));
        Assert.True(_domain.CanBind(name, TestDomain.Password));
    }

    [Fact]
    [Trait("Fault", "requests 20")]
    public async Task Disabling_and_enabling_keep_the_other_flags()
    {
        var account = await AddAsync("ada");
        _domain.Set(account.Dn, "userAccountControl", "66048");

        await _directory.SetEnabledAsync(account.Id, false, Ct);
        Assert.Equal(["66050"], _domain.Read(account.Dn, "userAccountControl"));

        await _directory.SetPasswordAsync(account.Id, "Another-Horse-43", enable: true, Ct);
        Assert.Equal(["66048"], _domain.Read(account.Dn, "userAccountControl"));
    }

    [Fact]
    [Trait("Fault", "requests 4")]
    public async Task A_write_follows_a_moved_account_and_spares_its_namesake()
    {
        var account = await AddAsync("ada");
        _domain.Set(account.Dn, "sAMAccountName", _domain.Unique("king"));
        _domain.Set(account.Dn, "userPrincipalName", $"{_domain.Unique("king")}@{_domain.Domain}");
        _domain.Send(new ModifyDNRequest(account.Dn, _domain.Root, @"CN=King\, Ada"));
        _domain.AddUser(account.Username);

        await _directory.SetEnabledAsync(account.Id, false, Ct);

        Assert.False(_domain.CanBind(_domain.Unique("king"), TestDomain.Password));
        Assert.True(_domain.CanBind(account.Username, TestDomain.Password));
    }

    [Fact]
    public async Task A_principal_name_signs_in_its_owner_and_not_the_account_that_it_resembles()
    {
        var (ada, bob) = (await AddAsync("ada"), await AddAsync("bob"));
        _domain.Set(bob.Dn, "userPrincipalName", $"{ada.Username}@other.example.test");
        await _directory.SetPasswordAsync(bob.Id, "Another-Horse-43", enable: false, Ct);

        Assert.Equal(bob.Id, (await _directory.SignInAsync($"{ada.Username}@other.example.test", "Another-Horse-43", Ct)).Account?.Id);
        Assert.Equal(bob.Id, (await _directory.SignInAsync($"{bob.Username}@{_domain.Domain}", "Another-Horse-43", Ct)).Account?.Id);
        Assert.Null((await _directory.SignInAsync($"{ada.Username}@other.example.test", TestDomain.Password, Ct)).Account);
    }

    [Fact]
    public async Task A_password_that_must_be_changed_is_told_from_a_wrong_one()
    {
        var account = await AddAsync("ada");
        _domain.Set(account.Dn, "pwdLastSet", "0");

        Assert.Equal(SignInFailure.MustChangePassword, (await _directory.SignInAsync(account.Username, TestDomain.Password, Ct)).Failure);
    }

    [Fact]
    public async Task A_name_outside_the_search_base_is_taken_but_cannot_sign_in()
    {
        var name = _domain.Unique("ada");
        _domain.AddUser(name, folder: _domain.Root);

        Assert.True(await _directory.IsNameTakenAsync(name, Ct));
        Assert.Null(await _directory.FindByUsernameAsync(name, Ct));
        Assert.Null((await _directory.SignInAsync(name, TestDomain.Password, Ct)).Account);
    }

    [Theory]
    [InlineData("CN=Domain Admins,CN=Users")]
    [InlineData("CN=Account Operators,CN=Builtin")]
    public async Task Nested_members_of_powerful_groups_and_marked_accounts_are_protected(string powerfulGroup)
    {
        var (nested, marked, plain) = (await AddAsync("nested"), await AddAsync("marked"), await AddAsync("plain"));
        _domain.AddMember($"{powerfulGroup},{_domain.BaseDn}", _domain.AddGroup("outer", _domain.AddGroup("inner", nested.Dn)));
        _domain.Set(marked.Dn, "adminCount", "1");

        var members = await _directory.MembersOfAsync(_domain.AddGroup("all", nested.Dn, marked.Dn, plain.Dn), nested: false, Ct);

        Assert.Equal([marked.Id, nested.Id], members.Where(member => member.IsProtected).Select(member => member.Id));
        Assert.True((await _directory.FindByUsernameAsync(nested.Username, Ct))?.IsProtected);
    }

    [Fact]
    public async Task A_service_account_without_rights_is_refused_with_advice_and_removes_nobody()
    {
        var ada = await AddAsync("ada");
        var lab = _domain.AddGroup("lab", ada.Dn);
        using var weak = new LdapDirectory(
            _domain.Settings with { BindDn = (await AddAsync("weak")).Username, BindPassword = TestDomain.Password });

        var refusal = await Assert.ThrowsAsync<DirectoryRefusedException>(() => weak.RemoveMemberAsync(lab, ada.Id, Ct));

        Assert.Contains("Give this right", refusal.Message);
        Assert.Equal([ada.Dn], _domain.Read(lab, "member"));
    }

    [Fact]
    public async Task A_group_of_several_pages_is_read_whole_or_not_at_all()
    {
        var members = new List<string>();
        for (var number = 0; number < 7; number++)
        {
            members.Add((await _directory.CreateAccountAsync(new(_domain.Unique($"m{number}"), "M", null, new string('x', 1000)), Ct)).Dn);
        }

        var lab = _domain.AddGroup("lab", [.. members]);
        using var paged = new LdapDirectory(_domain.Settings with { PageSize = 2 });
        Assert.Equal(members, (await paged.MembersOfAsync(lab, nested: false, Ct)).Select(member => member.Dn));

        _domain.Relay.BreakAfter(answerBytes: 5000);
        await Assert.ThrowsAsync<OutageException>(() => paged.MembersOfAsync(lab, nested: false, Ct));
    }

    public void Dispose()
    {
        _directory.Dispose();
        _domain.Dispose();
    }

    private async Task<DirectoryAccount> AddAsync(string name)
    {
        _domain.AddUser(_domain.Unique(name));
        return Assert.IsType<DirectoryAccount>(await _directory.FindByUsernameAsync(_domain.Unique(name), Ct));
    }
}

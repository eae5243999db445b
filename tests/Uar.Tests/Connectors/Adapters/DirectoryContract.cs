using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;

namespace Uar.Tests.Connectors.Adapters;

/// <summary>What every <see cref="IDirectory"/> promises. One subclass for each directory runs all of it.</summary>
public abstract class DirectoryContract
{
    protected const string Password = "Correct-Horse-42";

    protected static CancellationToken Ct => TestContext.Current.CancellationToken;

    protected abstract IDirectory Directory { get; }

    protected IDirectoryChanges Changes => (IDirectoryChanges)Directory;

    /// <summary>What follows the @ in the sample accounts' addresses and logon names.</summary>
    protected abstract string Domain { get; }

    protected abstract string GroupFolder { get; }

    /// <summary>False for a server that does not say why it refuses a sign-in or a password.</summary>
    protected virtual bool SaysWhy => true;

    [Fact]
    public async Task A_new_account_is_disabled_tagged_and_found_in_any_spelling()
    {
        var name = Unique("ada");
        await Directory.CheckAsync(Ct);
        Assert.False(await Directory.IsNameTakenAsync(name, Ct));

        var made = await Changes.CreateAccountAsync(new(name, "Ada Lovelace", $"{name}@Example.EDU", "Uar request 7"), Ct);

        Assert.Equal(
            (name, "Ada Lovelace", $"{name}@example.edu", "Uar request 7"), (made.Username, made.Name, made.Email, made.Description));
        Assert.Equal((false, false, null), (made.Enabled, made.IsProtected, made.ExpiresAt));
        Assert.Equivalent(made, await Directory.FindByIdAsync(made.Id, Ct), strict: true);
        Assert.Equal(made.Id, (await Directory.FindByUsernameAsync(name.ToUpperInvariant(), Ct))?.Id);
        Assert.Equal(made.Id, Assert.Single(await Directory.FindByEmailAsync($" {name}@EXAMPLE.edu", Ct)).Id);
        Assert.True(await Directory.IsNameTakenAsync(name.ToUpperInvariant(), Ct));
        Assert.Null((await Directory.SignInAsync(name, Password, Ct)).Account);
    }

    [Fact]
    public async Task An_account_can_be_made_with_its_end()
    {
        var end = new DateTimeOffset(2040, 3, 14, 23, 59, 59, TimeSpan.FromHours(-7));

        var made = await Changes.CreateAccountAsync(new(Unique("ada"), "Ada", null, "tag", end), Ct);

        Assert.Equal(end, (await Directory.StandingOfAsync(made.Id, Ct))?.ExpiresAt);
    }

    [Fact]
    public async Task Names_with_syntax_accents_or_one_word_work_for_people_and_groups()
    {
        string[] names = [@"Núñez, José + \ * (Jr)", "Cher", "#1 <a=b>; \"c\"", "李 雷"];
        string[] usernames = ["josé(jr)", "cher", "#o'neil x", "李雷"];
        foreach (var (name, username) in names.Zip(usernames.Select(Unique)))
        {
            var made = await Changes.CreateAccountAsync(new(username, name, null, name), Ct);
            var group = await GroupAsync(name);
            await Changes.AddMemberAsync(group, made.Id, Ct);
            await Changes.SetPasswordAsync(made.Id, "Pässwörd \"42\" \\ 🙂", enable: true, Ct);

            var account = (await Directory.SignInAsync(username, "Pässwörd \"42\" \\ 🙂", Ct)).Account;
            Assert.Equal((made.Id, name), (account?.Id, account?.Name));
            Assert.Equal(name, Assert.Single(await Directory.FindGroupsByNameAsync(name, Ct)).Name);
            Assert.Equal(
                [DistinguishedName.Normalize(group)], (await GroupsOfAsync(account!)).Select(DistinguishedName.Normalize));
            Assert.Equal(made.Id, Assert.Single(await Directory.MembersOfAsync(group, nested: true, Ct)).Id);
        }
    }

    [Fact]
    public async Task Wildcards_filter_syntax_and_empty_text_find_nothing()
    {
        var account = await ActiveAccountAsync("ada");
        await GroupAsync("lab");
        foreach (var text in new[] { "*", "a*", "%", "", " ", "\\", $"{account.Username})(cn=*", $"{account.Username}\0x", new('x', 5000) })
        {
            Assert.Null(await Directory.FindByUsernameAsync(text, Ct));
            Assert.Null(await Directory.FindByIdAsync(text, Ct));
            Assert.Null(await Directory.FindGroupAsync(text, Ct));
            Assert.Empty(await Directory.FindByEmailAsync(text, Ct));
            Assert.Empty(await Directory.FindGroupsByNameAsync(text, Ct));
            Assert.Equal(SignInFailure.WrongNameOrPassword, (await Directory.SignInAsync(text, Password, Ct)).Failure);
        }
    }

    [Fact]
    public async Task Logon_names_that_Windows_refuses_are_refused()
    {
        foreach (var name in new[] { "", "twenty-one-characters", "a,b", "a+b", "a\\b", "a*", "a@b", "ada.", " ada", "a\nb" })
        {
            var refusal = await Assert.ThrowsAsync<DirectoryRefusedException>(
                () => Changes.CreateAccountAsync(new(name, "A", null, "t"), Ct));
            Assert.Contains("cannot be a logon name", refusal.Message);
        }

        var longest = Unique("x").PadLeft(20, 'x');
        Assert.Equal(longest, (await Changes.CreateAccountAsync(new(longest, new string('N', 200), null, "t"), Ct)).Username);
    }

    [Fact]
    public async Task Of_simultaneous_creations_of_one_name_one_wins()
    {
        var tries = Enumerable.Range(0, 6).Select(number => Task.Run(() => Record.ExceptionAsync(
            () => Changes.CreateAccountAsync(new(Unique("ada"), "Ada", "ada@example.edu", $"try {number}"), Ct)).AsTask()));

        var errors = await Task.WhenAll(tries);

        Assert.Equal(5, errors.Count(error => error is DirectoryRefusedException));
        Assert.Equal(
            $"try {Array.IndexOf(errors, null)}", Assert.Single(await Directory.FindByEmailAsync("ada@example.edu", Ct)).Description);
    }

    [Fact]
    public async Task A_person_signs_in_by_name_or_at_their_own_domain_only()
    {
        var account = await ActiveAccountAsync("ada");

        Assert.Equal(account.Id, (await Directory.SignInAsync($" {account.Username.ToUpperInvariant()} ", Password, Ct)).Account?.Id);
        Assert.Equal(account.Id, (await Directory.SignInAsync($"{account.Username}@{Domain}", Password, Ct)).Account?.Id);
        Assert.Null((await Directory.SignInAsync($"{account.Username}@elsewhere.example", Password, Ct)).Account);
    }

    [Fact]
    public async Task An_empty_or_wrong_password_never_signs_in()
    {
        var account = await ActiveAccountAsync("ada");
        var wrong = new SignInResult(null, SignInFailure.WrongNameOrPassword);

        foreach (var password in new[] { "", "\0", "wrong" })
        {
            Assert.Equal(wrong, await Directory.SignInAsync(account.Username, password, Ct));
        }

        Assert.Equal(wrong, await Directory.SignInAsync("", "", Ct));
    }

    [Fact]
    public async Task A_refused_password_says_why_and_leaves_the_account_disabled()
    {
        var account = await AccountAsync("ada");
        (string Password, string Reason)[] refused =
            [("aB1!", SaysWhy ? "at least 7 characters" : "a longer one"), ($"X1!{account.Username.ToUpperInvariant()}y", "your username"),
                ("", "not empty")];

        foreach (var (password, reason) in refused)
        {
            var refusal = await Assert.ThrowsAsync<PasswordRefusedException>(
                () => Changes.SetPasswordAsync(account.Id, password, true, Ct));
            Assert.Contains(reason, refusal.Message);
            Assert.False((await ReadAsync(account)).Enabled);
        }

        await Changes.SetPasswordAsync(account.Id, Password, enable: true, Ct);
        Assert.True((await ReadAsync(account)).Enabled);
    }

    [Fact]
    public async Task A_new_password_replaces_the_old_and_does_not_enable_unasked()
    {
        var account = await ActiveAccountAsync("ada");
        await Changes.SetEnabledAsync(account.Id, false, Ct);
        await Changes.SetEnabledAsync(account.Id, false, Ct);

        await Changes.SetPasswordAsync(account.Id, "Another-Horse-43", enable: false, Ct);

        Assert.Equal(Told(SignInFailure.Disabled), (await Directory.SignInAsync(account.Username, "Another-Horse-43", Ct)).Failure);
        Assert.Equal(SignInFailure.WrongNameOrPassword, (await Directory.SignInAsync(account.Username, Password, Ct)).Failure);
        await Changes.SetEnabledAsync(account.Id, true, Ct);
        Assert.NotNull((await Directory.SignInAsync(account.Username, "Another-Horse-43", Ct)).Account);
    }

    [Fact]
    public async Task An_expired_account_cannot_sign_in_until_its_expiry_is_lifted()
    {
        var account = await ActiveAccountAsync("ada");
        var past = new DateTimeOffset(2020, 3, 15, 0, 0, 0, TimeSpan.FromHours(-8));

        await Changes.SetExpiryAsync(account.Id, past, Ct);
        Assert.Equal(past, (await ReadAsync(account)).ExpiresAt);
        Assert.Equal(Told(SignInFailure.Expired), (await Directory.SignInAsync(account.Username, Password, Ct)).Failure);

        await Changes.SetExpiryAsync(account.Id, null, Ct);
        Assert.Null(Assert.IsType<DirectoryAccount>((await Directory.SignInAsync(account.Username, Password, Ct)).Account).ExpiresAt);
    }

    [Fact]
    public async Task An_address_is_filled_in_but_never_overwritten()
    {
        var account = await Changes.CreateAccountAsync(new(Unique("ada"), "Ada", null, "tag"), Ct);

        await Changes.FillEmailAsync(account.Id, "first@example.edu", Ct);
        await Changes.FillEmailAsync(account.Id, "second@example.edu", Ct);

        Assert.Equal("first@example.edu", (await ReadAsync(account)).Email);
    }

    [Fact]
    public async Task Group_writes_may_be_repeated_and_touch_one_member_only()
    {
        var (ada, bob) = (await AccountAsync("ada"), await AccountAsync("bob"));
        var lab = (await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Run(() => GroupAsync("lab")))))[0];

        await Task.WhenAll(new[] { ada, ada, ada, bob }.Select(account => Task.Run(() => Changes.AddMemberAsync(lab, account.Id, Ct))));
        Assert.Equal([lab], (await ReadAsync(ada)).MemberOf);

        await Changes.RemoveMemberAsync(lab.ToUpperInvariant(), ada.Id, Ct);
        await Changes.RemoveMemberAsync(lab, ada.Id, Ct);
        await Changes.RemoveMemberAsync(lab, "", Ct);
        await Changes.RemoveMemberAsync(lab, Guid.NewGuid().ToString(), Ct);
        await Changes.RemoveMemberAsync($"CN=gone,{GroupFolder}", bob.Id, Ct);
        Assert.Equal([bob.Id], (await Directory.MembersOfAsync(lab, nested: false, Ct)).Select(member => member.Id));
    }

    [Fact]
    public async Task Nested_groups_count_at_any_depth_even_in_a_circle()
    {
        var (ada, bob) = (await AccountAsync("ada"), await AccountAsync("bob"));
        var (top, middle, bottom) = (await GroupAsync("top"), await GroupAsync("middle"), await GroupAsync("bottom"));
        await NestAsync(top, middle);
        await NestAsync(middle, bottom);
        await NestAsync(bottom, middle);
        await Changes.AddMemberAsync(bottom, ada.Id, Ct);
        await Changes.AddMemberAsync(middle, ada.Id, Ct);
        await Changes.AddMemberAsync(top, bob.Id, Ct);

        Assert.Equal([bottom, middle, top], (await GroupsOfAsync(ada)).Order());
        Assert.Equal([top], await GroupsOfAsync(bob));
        Assert.Equal([ada.Id, bob.Id], (await Directory.MembersOfAsync(top, nested: true, Ct)).Select(member => member.Id));
        Assert.Equal([bob.Id], (await Directory.MembersOfAsync(top, nested: false, Ct)).Select(member => member.Id));
    }

    [Fact]
    public async Task What_does_not_exist_reads_as_nothing_and_refuses_writes()
    {
        var (ada, lab) = (await AccountAsync("ada"), await GroupAsync("lab"));
        var (nobody, nowhere) = (Guid.NewGuid().ToString(), $"CN=gone,{GroupFolder}");

        Assert.Null(await Directory.FindByIdAsync(nobody, Ct));
        Assert.Null(await Directory.FindGroupAsync(nowhere, Ct));
        Assert.Null(await Directory.FindGroupAsync(ada.Dn, Ct));
        Assert.Empty(await Directory.MembersOfAsync(nowhere, nested: true, Ct));
        await Assert.ThrowsAsync<DirectoryRefusedException>(() => Changes.AddMemberAsync(nowhere, ada.Id, Ct));
        await Assert.ThrowsAsync<DirectoryRefusedException>(() => Changes.AddMemberAsync(lab, nobody, Ct));
        await Assert.ThrowsAsync<DirectoryRefusedException>(() => Changes.SetEnabledAsync(nobody, true, Ct));
        await Assert.ThrowsAsync<DirectoryRefusedException>(() => Changes.SetExpiryAsync(ada.Dn, null, Ct));
        await Assert.ThrowsAsync<DirectoryRefusedException>(() => Changes.SetPasswordAsync(nobody, Password, true, Ct));
    }

    protected abstract string Unique(string name);

    protected abstract Task NestAsync(string groupDn, string memberGroupDn);

    private SignInFailure Told(SignInFailure failure) => SaysWhy ? failure : SignInFailure.WrongNameOrPassword;

    private Task<DirectoryAccount> AccountAsync(string name) =>
        Changes.CreateAccountAsync(new(Unique(name), "Sample Person", $"{Unique(name)}@{Domain}", "tag"), Ct);

    private async Task<DirectoryAccount> ActiveAccountAsync(string name)
    {
        var account = await AccountAsync(name);
        await Changes.SetPasswordAsync(account.Id, Password, enable: true, Ct);
        return account;
    }

    private async Task<string> GroupAsync(string name)
    {
        var dn = DistinguishedName.Child(name, GroupFolder);
        await Changes.EnsureGroupAsync(dn, Ct);
        return (await Directory.FindGroupAsync(dn, Ct))!.Dn;
    }

    private async Task<DirectoryAccount> ReadAsync(DirectoryAccount account) =>
        Assert.IsType<DirectoryAccount>(await Directory.FindByIdAsync(account.Id, Ct));

    /// <summary>Without those that every account of an Active Directory has through its primary group.</summary>
    private async Task<IEnumerable<string>> GroupsOfAsync(DirectoryAccount account) =>
        (await Directory.GroupsOfAsync(account, Ct)).Where(dn => DistinguishedName.CommonName(dn) is not ("Domain Users" or "Users"));
}

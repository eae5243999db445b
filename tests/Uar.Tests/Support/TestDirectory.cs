using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Authorization;

namespace Uar.Tests.Support;

/// <param name="MemberOf">The DNs of the groups that hold the account directly.</param>
public sealed record TestAccount(
    string Id,
    string Username,
    string Name,
    string? Email,
    string? Description,
    bool Enabled,
    DateTimeOffset? ExpiresAt,
    IReadOnlyList<string> MemberOf)
{
    public bool IsUsableAt(DateTimeOffset time) => Enabled && !(ExpiresAt <= time);
}

/// <summary>
/// Reads and changes a site's built-in directory behind Uar's back, as <see cref="TestDomain"/> does for Samba. Accounts are named by
/// username, and groups by their own name, such as <c>campus-lab</c>. <see cref="WatchedDirectory"/> does not see these calls.
/// </summary>
public sealed class TestDirectory(TestSite site)
{
    private BuiltInDirectory Entries => site.Services.GetRequiredService<BuiltInDirectory>();

    public async Task<TestAccount?> FindAsync(string username) =>
        await Entries.FindByUsernameAsync(username, default) is { } account ? Describe(account) : null;

    public async Task<TestAccount> AccountAsync(string username) =>
        await FindAsync(username) ?? throw new InvalidOperationException($"The directory has no account named {username}.");

    /// <summary>All of them, by username.</summary>
    public async Task<List<TestAccount>> AccountsAsync() => [.. (await Entries.ListAccountsAsync(default)).Select(Describe)];

    /// <summary>The usernames of the direct members, in order.</summary>
    public async Task<List<string>> MembersAsync(string group) =>
        [.. (await Entries.MembersOfAsync(BuiltInNames.Group(group), nested: false, default)).Select(member => member.Username).Order()];

    public async Task<bool> CanSignInAsync(string username, string password) =>
        (await Entries.SignInAsync(username, password, default)).Account is not null;

    /// <summary>Makes an account that Uar knows nothing of, with the sample password.</summary>
    public async Task<TestAccount> AddUserAsync(
        string username, string? email = null, string? name = null, bool enabled = true, string description = "Made by hand")
    {
        var account = await Entries.CreateAccountAsync(new NewAccount(username, name ?? username, email, description), default);
        await Entries.SetPasswordAsync(account.Id, TestSite.Password, enabled, default);
        return Describe(account) with { Enabled = enabled };
    }

    public async Task DeleteUserAsync(string username) => await Entries.DeleteAccountAsync(await IdOfAsync(username), default);

    public async Task DisableAsync(string username) => await Entries.SetEnabledAsync(await IdOfAsync(username), enabled: false, default);

    public async Task EnableAsync(string username) => await Entries.SetEnabledAsync(await IdOfAsync(username), enabled: true, default);

    public async Task SetExpiryAsync(string username, DateTimeOffset expiresAt) =>
        await Entries.SetExpiryAsync(await IdOfAsync(username), expiresAt, default);

    public Task SetNameAsync(string username, string name) => site.DbAsync(db =>
        db.BuiltInUsers.Where(user => user.Username == username).ExecuteUpdateAsync(set => set.SetProperty(user => user.Name, name)));

    public Task AddGroupAsync(string group) => Entries.EnsureGroupAsync(BuiltInNames.Group(group), default);

    public async Task AddMemberAsync(string group, string username) =>
        await Entries.AddMemberAsync(BuiltInNames.Group(group), await IdOfAsync(username), default);

    public async Task RemoveMemberAsync(string group, string username) =>
        await Entries.RemoveMemberAsync(BuiltInNames.Group(group), await IdOfAsync(username), default);

    public async Task DeleteGroupAsync(string group)
    {
        await KeepOnlyAsync(group, []);
        await site.DbAsync(db => db.BuiltInGroups.Where(each => each.Id == GroupId(group)).ExecuteDeleteAsync());
    }

    public Task GiveRoleAsync(string username, string role) => AddMemberAsync($"uar-{role}", username);

    public Task TakeRoleAsync(string username, string role) => RemoveMemberAsync($"uar-{role}", username);

    /// <summary>Makes many enabled accounts and puts them into the group, in one write.</summary>
    public Task AddNewMembersAsync(string group, IEnumerable<string> usernames) => site.DbAsync(db =>
    {
        foreach (var username in usernames)
        {
            var user = db.BuiltInUsers.Add(new BuiltInUser { Username = username, Name = username, Enabled = true }).Entity;
            db.BuiltInMemberships.Add(new BuiltInMembership { GroupId = GroupId(group), MemberId = user.Id });
        }

        return db.SaveChangesAsync();
    });

    /// <summary>Takes everyone else out of the group, in one write.</summary>
    public Task KeepOnlyAsync(string group, IReadOnlyList<string> usernames) => site.DbAsync(db => db.BuiltInMemberships
        .Where(member => member.GroupId == GroupId(group))
        .Where(member => !db.BuiltInUsers.Any(user => user.Id == member.MemberId && usernames.Contains(user.Username)))
        .ExecuteDeleteAsync());

    private static string GroupId(string group) => DistinguishedName.Normalize(BuiltInNames.Group(group));

    private static TestAccount Describe(DirectoryAccount account) => new(
        account.Id, account.Username, account.Name, account.Email, account.Description, account.Enabled, account.ExpiresAt,
        account.MemberOf);

    private async Task<string> IdOfAsync(string username) => (await AccountAsync(username)).Id;
}

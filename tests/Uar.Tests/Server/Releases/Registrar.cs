using System.Globalization;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Processes.Requests;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

/// <summary>Changes the directory behind Uar's back, as the people who run it do. No page or route can do that.</summary>
internal sealed class Registrar(TestSite site)
{
    private IDirectory Directory => site.Services.GetRequiredService<IDirectory>();

    private IDirectoryChanges Changes => site.Services.GetRequiredService<IDirectoryChanges>();

    public static string Group(string name) => BuiltInNames.Group(name);

    public static string NameOf(string username) => CultureInfo.InvariantCulture.TextInfo.ToTitleCase(username.Replace('-', ' '));

    /// <summary>Each gets a campus address and the sample password.</summary>
    public async Task AddAsync(params IEnumerable<string> usernames)
    {
        foreach (var username in usernames)
        {
            await AddAsync(username, $"{username}@example.edu", "Made by the registrar");
        }
    }

    public Task AddWithoutAddressAsync(string username) => AddAsync(username, email: null, "Made by the registrar");

    /// <summary>The UAR Portal marked its accounts by their description.</summary>
    public Task AddAsPortalAsync(string username, string requestId) =>
        AddAsync(username, $"{username}@example.org", $"UAR | Request ID: {requestId}");

    public async Task JoinAsync(string username, string group) =>
        await Changes.AddMemberAsync(Group(group), await IdOfAsync(username), default);

    public async Task LeaveAsync(string username, string group) =>
        await Changes.RemoveMemberAsync(Group(group), await IdOfAsync(username), default);

    private async Task AddAsync(string username, string? email, string description)
    {
        var account = await Changes.CreateAccountAsync(new NewAccount(username, NameOf(username), email, description), default);
        await Changes.SetPasswordAsync(account.Id, TestSite.Password, enable: true, default);
    }

    private async Task<string> IdOfAsync(string username) => (await Directory.FindByUsernameAsync(username, default))!.Id;
}

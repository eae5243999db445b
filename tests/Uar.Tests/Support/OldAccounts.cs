using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Directories;

namespace Uar.Tests.Support;

public static class OldAccounts
{
    /// <summary>An enabled account that Uar did not make, with the sample password.</summary>
    public static async Task<DirectoryAccount> AddOldAccountAsync(
        this TestSite site, string username, string? email = null, string name = "Sam Student")
    {
        var directory = site.Services.GetRequiredService<IDirectory>();
        var account = await directory.CreateAccountAsync(new NewAccount(username, name, email, "Made by the registrar"), CancellationToken.None);
        await directory.SetPasswordAsync(account.Id, TestSite.Password, enable: true, CancellationToken.None);
        return account;
    }
}

namespace Uar.Tests.Support;

public static class OldAccounts
{
    /// <summary>An enabled account that Uar did not make, with the sample password.</summary>
    public static Task<TestAccount> AddOldAccountAsync(
        this TestSite site, string username, string? email = null, string name = "Sam Student") =>
        new TestDirectory(site).AddUserAsync(username, email, name, description: "Made by the registrar");
}

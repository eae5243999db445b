using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Directories;
using Uar.Tests.Support;

namespace Uar.Tests.Users;

internal static class DirectorySteps
{
    public const string Sync = "/api/admin/settings/infrastructure-sync";

    public static async Task ReadDirectoryAsync(this Campus campus)
    {
        (await (await campus.As("admin")).PostAsync("/api/admin/users/refresh")).Expect(202);
        await campus.WaitForReadingAsync();
    }

    public static Task WaitForReadingAsync(this Campus campus) =>
        Eventually.TrueAsync(() => campus.Site.DbAsync(db => db.UserList.AnyAsync(list => !list.IsReading)));

    /// <summary>An enabled campus account that Uar knows nothing of.</summary>
    public static Task<DirectoryAccount> AddAccountAsync(this TestSite site, string username, string name, params string[] groups) =>
        site.UseAsync<IDirectory, DirectoryAccount>(async directory =>
        {
            var account = await directory.CreateAccountAsync(new NewAccount(username, name, $"{username}@example.edu", "Made by hand"), default);
            await directory.SetEnabledAsync(account.Id, enabled: true, default);
            foreach (var group in groups)
            {
                await directory.AddMemberAsync(group, account.Id, default);
            }

            return account;
        });

    public static Dictionary<string, JsonNode> By(this JsonNode? rows, string key) =>
        rows!.AsArray().ToDictionary(row => row![key]!.ToString(), row => row!);
}

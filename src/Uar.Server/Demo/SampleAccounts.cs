using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Options;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Storage;
using Uar.Server.Hosting;

namespace Uar.Server.Demo;

internal sealed class SampleAccounts(
    DemoSite demo, IDirectory directory, IDirectoryChanges changes, UarDb db, IOptions<PasswordHasherOptions> hashing)
{
    private const string Tag = "Sample account";

    public async Task EnsureAsync(CancellationToken ct)
    {
        // All passwords are set together as the last step, so if one works, an earlier start made all the accounts.
        if (demo.Accounts is not [.., var last] || (await directory.SignInAsync(last.Username, demo.Password, ct)).Account is not null)
        {
            return;
        }

        List<string> ids = [];
        foreach (var sample in demo.Accounts)
        {
            var account = await directory.FindByUsernameAsync(sample.Username, ct)
                ?? await changes.CreateAccountAsync(new NewAccount(sample.Username, sample.Name, sample.Email, Tag), ct);
            if (account.Description != Tag)
            {
                throw new StartUpException($"This data holds a real account named {sample.Username}. Give the demo data of its own.");
            }

            ids.Add(account.Id);
            if (sample.Role is { } role)
            {
                await changes.AddMemberAsync(BuiltInNames.RoleGroup(role), account.Id, ct);
            }
        }

        await db.BuiltInUsers.Where(user => user.Username == "student" || user.Username == "student2").ExecuteUpdateAsync(
            set => set.SetProperty(user => user.Department, "Physics").SetProperty(user => user.Title, "Research assistant")
                .SetProperty(user => user.Manager, "sponsor"),
            ct);

        // Bypasses the directory's password rules, so that any DEMO_PASSWORD works, and computes one slow hash instead of twelve.
        var hash = new PasswordHasher<DemoSite>(hashing).HashPassword(demo, demo.Password);
        await db.BuiltInUsers.Where(user => ids.Contains(user.Id))
            .ExecuteUpdateAsync(set => set.SetProperty(user => user.PasswordHash, hash).SetProperty(user => user.Enabled, true), ct);
    }
}

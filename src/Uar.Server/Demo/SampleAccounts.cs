using Uar.Core.Directories;
using Uar.Core.Directories.BuiltIn;

namespace Uar.Server.Demo;

internal static class SampleAccounts
{
    public static async Task EnsureAsync(DemoSite demo, IDirectory directory, CancellationToken ct)
    {
        // The last account is finished last. When it signs in, an earlier start made them all, with this password.
        if (demo.Accounts is not [.., var last] || (await directory.SignInAsync(last.Username, demo.Password, ct)).Account is not null)
        {
            return;
        }

        foreach (var sample in demo.Accounts)
        {
            var account = await directory.FindByUsernameAsync(sample.Username, ct)
                ?? await directory.CreateAccountAsync(new NewAccount(sample.Username, sample.Name, sample.Email, "Sample account"), ct);
            if (sample.Role is { } role)
            {
                await directory.AddMemberAsync(BuiltInNames.RoleGroup(role), account.Id, ct);
            }

            await directory.SetPasswordAsync(account.Id, demo.Password, enable: true, ct);
        }
    }
}

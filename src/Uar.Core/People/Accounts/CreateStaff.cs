using System.Net.Mail;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.People.Passwords;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;

namespace Uar.Core.People.Accounts;

public sealed record NewStaff(string Username, string? Name, string Email, IReadOnlyList<string> Roles);

/// <summary>Makes an account with roles in the built-in directory. It is how a new site gets its first admin.</summary>
[Scoped]
public sealed class CreateStaff(IDirectory directory, IDirectoryChanges changes, Gate gate, AuditLog audit)
{
    private const string Tag = "Staff account";

    public async Task<DirectoryAccount> RunAsync(NewStaff staff, string? password, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Account), ct);
        var wanted = Validate(staff, password ??= "");

        // The account is enabled last, so one that an earlier call left unfinished is finished now.
        var account = await directory.FindByUsernameAsync(wanted.Username, ct) ?? await changes.CreateAccountAsync(wanted, ct);
        if (account is not { Enabled: false, Description: Tag })
        {
            throw RefusalException.Conflict($"The username {wanted.Username} is taken.");
        }

        await audit.RecordAloneAsync("account.created", new Target(Kinds.Account, account.Id), new { account.Username, staff.Roles }, ct);
        foreach (var role in staff.Roles)
        {
            await changes.AddMemberAsync(BuiltInNames.RoleGroup(role), account.Id, ct);
        }

        await changes.SetPasswordAsync(account.Id, password, enable: true, ct);
        return account;
    }

    private static NewAccount Validate(NewStaff staff, string password)
    {
        var (username, email) = (staff.Username.Trim().ToLowerInvariant(), staff.Email.Trim().ToLowerInvariant());
        if (!MailAddress.TryCreate(email, out var parsed) || parsed.Address != email)
        {
            throw RefusalException.Invalid("email", $"'{staff.Email}' is not a mail address.");
        }

        if (PasswordRules.Problems(password) is [_, ..] problems)
        {
            throw RefusalException.Invalid("password", $"The password is too weak. {string.Join(' ', problems)}");
        }

        try
        {
            DirectoryRules.RequireValidUsername(username);
            DirectoryRules.RequireValidPassword(password, username);
        }
        catch (DirectoryRefusedException refused)
        {
            throw RefusalException.Invalid(refused is PasswordRefusedException ? "password" : "username", refused.Message);
        }

        return new NewAccount(username, UserText.Optional(staff.Name, "name", 200) ?? username, email, Tag);
    }
}

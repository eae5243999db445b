using System.Net.Mail;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.People.Passwords;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Accounts;

public sealed record NewStaff(string Username, string? Name, string Email, IReadOnlyList<string> Roles);

/// <summary>Looks after accounts with roles in the built-in directory. It is how a new site gets its first admin.</summary>
[Scoped]
public sealed class StaffAccounts(
    UarDb db, UnitOfWork work, LinkStore links, IDirectory directory, IDirectoryChanges changes, Gate gate, AuditLog audit)
{
    /// <summary>The description of each account that it makes.</summary>
    public const string Tag = "Staff account";

    public async Task<DirectoryAccount> CreateAsync(NewStaff staff, string? password, CancellationToken ct)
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

    /// <summary>It also ends sessions, tokens and password links, as the old password may be stolen. A disabled account stays so.</summary>
    public async Task SetPasswordAsync(string username, string? password, CancellationToken ct)
    {
        var account = await FindAsync(username, ct);
        RequireValid(account.Username, password ??= "");
        await audit.RecordAloneAsync("account.password_set", new Target(Kinds.Account, account.Id), new { account.Username }, ct);
        await changes.SetPasswordAsync(account.Id, password, enable: false, ct);
        await work.RunAsync(
            async () =>
            {
                var known = await db.Accounts.SingleOrDefaultAsync(each => each.DirectoryId == account.Id, ct);
                await OldPassword.EndAsync(db, links, account.Id, known?.Id, ct);
            },
            ct);
    }

    /// <summary>The account then has exactly these roles.</summary>
    public async Task SetRolesAsync(string username, IReadOnlyList<string> roles, CancellationToken ct)
    {
        var account = await FindAsync(username, ct);
        await audit.RecordAloneAsync("account.roles_set", new Target(Kinds.Account, account.Id), new { account.Username, roles }, ct);
        foreach (var role in Roles.All)
        {
            await (roles.Contains(role)
                ? changes.AddMemberAsync(BuiltInNames.RoleGroup(role), account.Id, ct)
                : changes.RemoveMemberAsync(BuiltInNames.RoleGroup(role), account.Id, ct));
        }
    }

    private async Task<DirectoryAccount> FindAsync(string username, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Account), ct);
        return await directory.FindByUsernameAsync(username.Trim().ToLowerInvariant(), ct) ?? throw RefusalException.NotFound("account");
    }

    private static NewAccount Validate(NewStaff staff, string password)
    {
        var (username, email) = (staff.Username.Trim().ToLowerInvariant(), staff.Email.Trim().ToLowerInvariant());
        if (!MailAddress.TryCreate(email, out var parsed) || parsed.Address != email)
        {
            throw RefusalException.Invalid("email", $"'{staff.Email}' is not a mail address.");
        }

        RequireValid(username, password);
        return new NewAccount(username, UserText.Optional(staff.Name, "name", 200) ?? username, email, Tag);
    }

    private static void RequireValid(string username, string password)
    {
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
    }
}

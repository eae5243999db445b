using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Passwords;

public sealed record PasswordHolder(string Username, string Name, string? Email);

/// <summary>Sets a password by a mailed link: the first one of a new account, which also enables it, or a forgotten one.</summary>
[Scoped]
public sealed class SetPassword(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    LinkStore links,
    Locks locks,
    IDirectory directory,
    IDirectoryChanges changes,
    Privileges privileges,
    IAccountUse use,
    DomainEvents events,
    AuditLog audit,
    TimeProvider clock)
{
    public const string PasswordField = "newPassword";

    private const int MostWrongTries = 5;
    private static readonly TimeSpan LongestHold = TimeSpan.FromMinutes(2);

    /// <summary>Changes nothing. Refuses with NotFound for an unknown link, and Gone for one that no longer works.</summary>
    /// <param name="purpose">Activate or Reset.</param>
    public async Task<PasswordHolder> DescribeAsync(LinkPurpose purpose, string? token, CancellationToken ct) =>
        HolderOf((await OpenAsync(purpose, token, ct)).Account);

    /// <param name="username">When given, it must be the account's. Five wrong ones spend the link.</param>
    public async Task<PasswordHolder> RunAsync(LinkPurpose purpose, string? token, string? username, string? password, CancellationToken ct)
    {
        var (link, account) = await work.RunAsync(() => HoldAsync(purpose, token, username, password ?? "", ct), ct)
            ?? throw RefusalException.Invalid("username", "That is not the username from your mail.");
        // The converger must not find the account enabled before its activation is on record.
        await locks.RunAsync(Account.LockOf(account.DirectoryId), () => SetAsync(link, account, password!, ct), ct);
        return HolderOf(account);
    }

    private async Task SetAsync(Link link, Account account, string password, CancellationToken ct)
    {
        try
        {
            await WriteAsync(account, password, ct);
        }
        catch
        {
            await db.Links.Where(each => each.Id == link.Id)
                .ExecuteUpdateAsync(set => set.SetProperty(each => each.HeldUntil, (DateTimeOffset?)null), CancellationToken.None);
            throw;
        }

        // The password is already set, so record that even if the request has been cancelled.
        await work.RunAsync(() => RecordAsync(account.Id, CancellationToken.None), CancellationToken.None);
    }

    private static PasswordHolder HolderOf(Account account) => new(account.Username, account.Name, account.Email);

    private static RefusalException Refused(IReadOnlyList<string> issues) => new(RefusalKind.Invalid, string.Join(' ', issues))
    {
        Errors = new Dictionary<string, string> { [PasswordField] = string.Join(' ', issues) },
        Details = new Dictionary<string, object?> { ["issues"] = issues },
    };

    private async Task<(Link Link, Account Account)> OpenAsync(LinkPurpose purpose, string? token, CancellationToken ct)
    {
        var link = await links.RequireAsync(purpose, token, ct);
        var account = await db.Accounts.SingleAsync(each => each.Id == link.SubjectId, ct);
        await gate.RequireAsStrangerAsync(Actions.SetPassword, account.Target.With(Facts.Own, true), ct);
        if (!link.WorksAt(clock.GetUtcNow()) || (purpose == LinkPurpose.Activate && !account.AwaitsActivation))
        {
            throw new RefusalException(RefusalKind.Gone, "This link has expired, or was used or replaced. You can ask for a new one.");
        }

        return await use.AccessOfAsync(account, ct) == AccountAccess.Ended
            ? throw new RefusalException(RefusalKind.Gone, "This account's access has ended.")
            : (link, account);
    }

    /// <returns>Null for a wrong username. It does not throw, because the count of wrong tries has to commit.</returns>
    private async Task<(Link, Account)?> HoldAsync(
        LinkPurpose purpose, string? token, string? username, string password, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var (link, account) = await OpenAsync(purpose, token, ct);
        if (username is not null && !string.Equals(username.Trim(), account.Username, StringComparison.OrdinalIgnoreCase))
        {
            link.SpentAt = ++link.WrongTries >= MostWrongTries ? now : null;
            audit.Record("access.refused", account.Target, new { action = Actions.SetPassword, reason = "wrong username" });
            return null;
        }

        if (PasswordRules.Problems(password) is { Count: > 0 } problems)
        {
            throw Refused(problems);
        }

        link.HeldUntil = link.HeldUntil > now
            ? throw RefusalException.Conflict("A password is being set with this link right now. Wait a moment, then try to sign in.")
            : now + LongestHold;
        return (link, account);
    }

    private async Task WriteAsync(Account account, string password, CancellationToken ct)
    {
        var entry = await directory.FindByIdAsync(account.DirectoryId, ct)
            ?? throw new RefusalException(RefusalKind.Gone, "This account no longer exists.");
        if (await privileges.HeldByAsync(entry, ct))
        {
            throw await gate.DenyAsync(
                Actions.SetPassword, account.Target, "The password of an account with staff rights cannot be set here.", ct);
        }

        try
        {
            var enable = account.AwaitsActivation && await use.AccessOfAsync(account, ct) == AccountAccess.Live;
            if (enable && await db.FactAsync(SiteFacts.Restored, ct) is not null)
            {
                throw new RefusalException(
                    RefusalKind.Unavailable, "No account can be activated just now. Please try this link again later.");
            }

            await changes.SetPasswordAsync(entry.Id, password, enable, CancellationToken.None);
        }
        catch (PasswordRefusedException refusal)
        {
            throw Refused([refusal.Message]);
        }
        catch (DirectoryRefusedException refusal)
        {
            throw new RefusalException(
                RefusalKind.Unavailable, "The directory did not let us set the password. Please tell an admin.", refusal);
        }
    }

    private async Task RecordAsync(string accountId, CancellationToken ct)
    {
        var account = await db.Accounts.SingleAsync(each => each.Id == accountId, ct);
        var first = account.AwaitsActivation;
        if (first)
        {
            account.ActivatedAt = clock.GetUtcNow();

            await events.PublishAsync(new AccountActivated(account), ct);
        }

        if (await OldPassword.EndAsync(db, links, account.DirectoryId, account.Id, ct) is { } person)
        {
            person.LetInByMailAt = clock.GetUtcNow();
        }

        audit.Record(first ? "account.activated" : "password.reset", account.Target, new { account.Username });
        if (account.Email is not null)
        {
            work.Enqueue(new OutgoingMail(account.Email, first ? "account-ready" : "password-changed")
            {
                Values = { ["username"] = account.Username },
            });
        }
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Accounts;

/// <param name="ExistingId">The directory id of the account to use; null when a new one is to be made.</param>
/// <param name="ExistingName">The existing account's display name, for the approver to compare with the requester's.</param>
public sealed record AccountPlan(string Username, string? ExistingId, string? ExistingName = null);

/// <summary>Settles which account a public request leads to. It only reads the directory.</summary>
[Scoped]
public sealed class AccountPlanner(UarDb db, IDirectory directory, Privileges privileges, IUsernameClaims batches, SiteSettings site)
{
    public const string UsernameField = "username";
    public const string LinkField = "linkUsername";

    private static readonly CompiledQuery<string, string> HoldersOfName = new((db, name) =>
        db.Requests.Where(request => request.ClaimedUsername == name).Select(request => request.Id)
            .Concat(db.VpnRecords.Where(record => record.Username == name).Select(record => record.Id)));

    private int _namesProposed;

    /// <summary>True until a public request that needs an account has one.</summary>
    public static bool AppliesTo(Run run) =>
        run.Request is { RequesterId: null, AccountId: null, ClosedAt: null } && run.FindStep(ActivityNames.Provision) is not null;

    public static void Apply(Request request, AccountPlan plan)
    {
        (request.Username, request.LinkedDirectoryId) = (plan.Username, plan.ExistingId);
        request.ClaimedUsername = plan.ExistingId is null ? plan.Username : null;
    }

    /// <summary>What an approver has settled already, else the requester's existing account, else a free name.</summary>
    public async Task<AccountPlan> ProposeAsync(Request request, CancellationToken ct)
    {
        if (request.Username is not null)
        {
            var linked = request.LinkedDirectoryId is { } id ? await directory.FindByIdAsync(id, ct) : null;
            return new AccountPlan(request.Username, request.LinkedDirectoryId, linked?.Name);
        }

        var email = request.Email!;
        var existing = await HolderOfMailboxAsync(email, ct);
        if (existing is null && site.UsernameOf(email) is { } username
            && await directory.FindByUsernameAsync(username, ct) is { Email: null } namesake)
        {
            existing = namesake;
        }

        if (existing is not null && await ObjectionToLinkAsync(request, existing, ct) is null)
        {
            return new AccountPlan(existing.Username, existing.Id, existing.Name);
        }

        var (name, mailbox) = (PersonName.Parse(request.Name).Display, Usernames.Mailbox(email));
        var wanted = site.IsInternal(email) ? Usernames.From(mailbox, name) : Usernames.From(name, mailbox);
        return new AccountPlan(await FreeNameAsync(wanted, ct), null);
    }

    /// <summary>Checks an approver's choice. Without one, the proposal stands.</summary>
    public async Task<AccountPlan> ChooseAsync(
        Request request, string? username, string? linkUsername, Principal chooser, CancellationToken ct)
    {
        AccountPlan plan;
        if (Clean(linkUsername, LinkField) is { } link)
        {
            var account = await directory.FindByUsernameAsync(link, ct)
                ?? throw RefusalException.Invalid(LinkField, $"The directory has no account named '{link}'.");
            plan = await ObjectionToLinkAsync(request, account, ct) is { } objection
                ? throw RefusalException.Invalid(LinkField, objection)
                : new AccountPlan(account.Username, account.Id);
        }
        else
        {
            plan = await ProposeAsync(request, ct);
            if (Clean(username, UsernameField) is { } name && name != plan.Username)
            {
                plan = new AccountPlan(await RequireFreeAsync(name, UsernameField, request.Id, ct), null);
            }
        }

        return chooser.Is(plan.ExistingId) ? throw RefusalException.Invalid(LinkField, "You cannot link your own account.") : plan;
    }

    public async Task<string> RequireFreeAsync(string name, string field, string? exceptRequestId, CancellationToken ct)
    {
        if (!Usernames.IsValid(name))
        {
            throw RefusalException.Invalid(field, Usernames.Rule);
        }

        return await IsHeldHereAsync(name, exceptRequestId, ct) || await directory.IsNameTakenAsync(name, ct)
            ? throw RefusalException.Invalid(field, $"The name '{name}' is taken.")
            : name;
    }

    /// <summary>Why the account cannot be linked to the request, or null if it can. This keeps linking from becoming a takeover.</summary>
    public async Task<string?> ObjectionToLinkAsync(Request request, DirectoryAccount account, CancellationToken ct)
    {
        // Whoever has confirmed an address of the account is its holder already.
        if (request is { VerifiedAt: not null, Email: { } address } && account.Receives(address))
        {
            return null;
        }

        if (await privileges.HeldByAsync(account, ct))
        {
            return $"The account '{account.Username}' has staff or admin rights, so it cannot be linked.";
        }

        var someoneElses = await db.Accounts.AnyAsync(
            known => known.DirectoryId == account.Id && known.Email != null && known.Email != request.Email
                && (known.Origin == AccountOrigin.Created || account.Email != request.Email),
            ct);
        return someoneElses ? $"The account '{account.Username}' belongs to someone else's request." : null;
    }

    public async Task<bool> IsHeldHereAsync(string name, string? exceptRequestId, CancellationToken ct) =>
        (await HoldersOfName.ListAsync(db, name, ct)).Exists(holder => holder != exceptRequestId)
        || await batches.IsClaimedAsync(name, ct);

    private static string? Clean(string? name, string field) => UserText.Optional(name, field, 256)?.ToLowerInvariant();

    /// <summary>
    /// The account that the address reaches. Of several, one that can be used comes first, and the approver can name another.
    /// </summary>
    internal async Task<DirectoryAccount?> HolderOfMailboxAsync(string email, CancellationToken ct)
    {
        foreach (var address in new[] { email, Usernames.Untagged(email) }.Distinct())
        {
            var found = await directory.FindByEmailAsync(address, ct) is [_, ..] holders
                ? holders
                : await directory.FindByAliasAsync(address, ct);
            if (found.OrderByDescending(account => account.Enabled).FirstOrDefault() is { } account)
            {
                return account;
            }
        }

        return null;
    }

    private async Task<string> FreeNameAsync(string wanted, CancellationToken ct)
    {
        // Counting up gives the nicest names, but namesakes approved at once would keep picking the same one. So retries use random
        // numbers.
        var orderly = ++_namesProposed <= 2
            ? Enumerable.Range(2, 8).Select(number => Usernames.Numbered(wanted, number)).Prepend(wanted)
            : [];
        var random = Enumerable.Range(0, 50).Select(_ => Usernames.Numbered(wanted, Random.Shared.Next(100, 100_000)));
        foreach (var name in orderly.Concat(random))
        {
            if (!await IsHeldHereAsync(name, exceptRequestId: null, ct) && !await directory.IsNameTakenAsync(name, ct))
            {
                return name;
            }
        }

        throw RefusalException.Invalid(UsernameField, $"No name like '{wanted}' is free. Choose another.");
    }
}

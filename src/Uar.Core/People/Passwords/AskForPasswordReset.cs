using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.HumanChecks;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Forms;

namespace Uar.Core.People.Passwords;

[Scoped]
public sealed class AskForPasswordReset(
    UnitOfWork work, Gate gate, Caller caller, IRateLimits limits, IHumanCheck human,
    IDirectory directory, Resettable resettable, AuditLog audit)
{
    /// <summary>The account is looked for only later, in a job, so neither the answer nor its speed tells whether one exists.</summary>
    public async Task ByAddressAsync(string? typed, string? humanToken, CancellationToken ct)
    {
        await gate.RequireAsStrangerAsync(Actions.AskForReset, Target.All(Kinds.Account), ct);
        await limits.CountAsync(RateLimit.ResetByClient, caller.Address, ct);
        if (!EmailAddress.TryNormalize(typed, out var email))
        {
            throw RefusalException.Invalid("email", "Enter an e-mail address, such as name@example.org.");
        }

        await human.RequireAsync(humanToken, HumanCheckActions.Reset, ct);
        await QueueAsync(new MailPasswordLink(email, DirectoryId: null), ct);
    }

    /// <summary>For the signed-in caller's own account.</summary>
    public async Task ForOwnAccountAsync(CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        await gate.RequireAsync(Actions.AskForReset, new Target(Kinds.Account, principal.Username, Facts.Own), ct);
        await ForAsync(principal.DirectoryId, requestId: null, ct);
    }

    /// <summary>Asks for a reset by username, which must be the signed-in caller's own.</summary>
    public async Task ByUsernameAsync(string username, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        if (!string.Equals(username.Trim(), principal.Username, StringComparison.OrdinalIgnoreCase))
        {
            throw await gate.DenyAsync(Actions.AskForReset, Target.All(Kinds.Account), "You can ask only for your own account.", ct);
        }

        await ForOwnAccountAsync(ct);
    }

    /// <summary>For an admin who helps the account's holder. The link still goes to the holder.</summary>
    /// <param name="requestId">The request in whose history the mail is to show.</param>
    public async Task ForSomeoneAsync(string directoryId, string? requestId, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, new Target(Kinds.Account, directoryId), ct);
        await ForAsync(directoryId, requestId, ct);
    }

    private async Task ForAsync(string directoryId, string? requestId, CancellationToken ct)
    {
        if (await directory.FindByIdAsync(directoryId, ct) is not { } entry || await resettable.FindAsync(entry, ct) is null)
        {
            throw RefusalException.Conflict(
                "This account's password cannot be reset here. That works only for accounts with current access and no staff rights.");
        }

        await QueueAsync(new MailPasswordLink(entry.Email!, entry.Id, requestId), ct);
    }

    private async Task QueueAsync(MailPasswordLink job, CancellationToken ct)
    {
        await limits.CountAsync(RateLimit.ResetByAddress, job.Email, ct);
        await work.RunAsync(
            () =>
            {
                audit.Record("password.reset_asked", Target.All(Kinds.Account), new { email = job.Email });
                work.Enqueue(job);
            },
            ct);
    }
}

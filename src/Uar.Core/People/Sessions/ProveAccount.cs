using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Sessions;

/// <summary>
/// Lets someone who used single sign-on prove which directory account is theirs, when that is not certain. The claims must come from their
/// own browser, so that an attacker cannot start a sign-on and have the account's holder finish it.
/// </summary>
[Scoped]
public sealed class ProveAccount(
    UnitOfWork work,
    IDirectory directory,
    IRateLimits limits,
    Caller caller,
    LinkStore links,
    Privileges privileges,
    SignIn signIn,
    SignInByClaims byClaims,
    TimeProvider clock)
{
    public async Task<StartedSession> ByPasswordAsync(
        IdentityClaims claims, string? username, string? password, string? humanToken, string? userAgent, CancellationToken ct) =>
        await byClaims.OpenAsync(claims, await signIn.CheckAsync(username, password, humanToken, ct), Proof.Password, userAgent, ct);

    /// <summary>
    /// Mails a link to the account's address, without revealing whether the account exists. Privileged accounts get none.
    /// </summary>
    public async Task MailLinkAsync(IdentityClaims claims, string? username, CancellationToken ct)
    {
        var name = UserText.Required(username, "account", 256, "Enter your username.").ToLowerInvariant();
        await byClaims.AdmitAsync(ct);
        await limits.CountAsync(RateLimit.ResetByClient, caller.Address, ct);
        await limits.CountAsync(RateLimit.ResetByAddress, name, ct);
        if (await directory.FindByUsernameAsync(name, ct) is { Email: { } address } account && await IsOpenToMailAsync(account, ct))
        {
            var mail = new OutgoingMail(address, "sign-on-link")
            {
                Link = new LinkOrder(LinkPurpose.SignOn, account.Id, claims.Identity),
                Values = { ["username"] = account.Username },
            };
            await work.RunAsync(() => work.Enqueue(mail), ct);
        }
    }

    public async Task<StartedSession> ByLinkAsync(IdentityClaims claims, string? token, string? userAgent, CancellationToken ct)
    {
        await byClaims.AdmitAsync(ct);
        var link = await links.RequireAsync(LinkPurpose.SignOn, token, ct);
        if (!link.WorksAt(clock.GetUtcNow()) || link.HolderId != claims.Identity
            || await directory.FindByIdAsync(link.SubjectId, ct) is not { } account || !await IsOpenToMailAsync(account, ct))
        {
            throw new RefusalException(RefusalKind.Gone, "This link has expired, or was sent for another sign-in. Ask for a new one.");
        }

        await work.RunAsync(() => links.SpendAsync(LinkPurpose.SignOn, account.Id, ct), ct);
        return await byClaims.OpenAsync(claims, account, Proof.MailedLink, userAgent, ct);
    }

    public async Task<StartedSession> WithoutAccountAsync(IdentityClaims claims, string? userAgent, CancellationToken ct)
    {
        await byClaims.AdmitAsync(ct);
        return await byClaims.OpenAsync(claims, account: null, Proof.Claims, userAgent, ct);
    }

    private async Task<bool> IsOpenToMailAsync(DirectoryAccount account, CancellationToken ct) =>
        account.IsUsableAt(clock.GetUtcNow()) && !await privileges.HeldByAsync(account, ct);
}

/// <summary>How a person proved that a single sign-on identity and a directory account are both theirs.</summary>
internal enum Proof
{
    Claims,
    Password,
    MailedLink,
}

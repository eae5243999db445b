using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Errors;
using Uar.Server.Sessions;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

/// <summary>Someone who has signed in at the identity provider, but has yet to be linked to an account here.</summary>
public sealed record UnlinkedSignOn(IdentityClaims Claims, string? Destination);

public sealed class LinkAccountModel(SealedCookies cookies, ProveAccount prove, BrowserSession session) : UarPage
{
    public const string Address = "/login/link";

    /// <summary>Null in a browser that has no such sign-on under way.</summary>
    public UnlinkedSignOn? SignOn => cookies.Read<UnlinkedSignOn>();

    public string? Token => Request.Query["token"];

    private IdentityClaims Claims => SignOn?.Claims ?? throw new RefusalException(RefusalKind.Gone, "This sign-in has run out of time.");

    protected override bool PostsOnce => false;

    public bool CameBack(string handler) => Refusal is not null && Request.Query["handler"] == handler;

    public async Task<IActionResult> OnPostPasswordAsync(
        string? username, string? password, string? turnstileToken, CancellationToken ct) =>
        Finish(await prove.ByPasswordAsync(Claims, username, password, turnstileToken, session.UserAgent, ct));

    public async Task<IActionResult> OnPostMailAsync(string? account, CancellationToken ct)
    {
        await prove.MailLinkAsync(Claims, account, ct);
        return RedirectWithNotice(
            Address, "If that account has an address and no staff rights, a link is on its way. Open it in this browser.");
    }

    public async Task<IActionResult> OnPostAsync(CancellationToken ct) =>
        Finish(await prove.ByLinkAsync(Claims, Token, session.UserAgent, ct));

    public async Task<IActionResult> OnPostNoAccountAsync(CancellationToken ct) =>
        Finish(await prove.WithoutAccountAsync(Claims, session.UserAgent, ct));

    private LocalRedirectResult Finish(StartedSession started)
    {
        var (person, signOn) = (session.Keep(started), cookies.Take<UnlinkedSignOn>()!);
        TempData[NoticeKey] = signOn.Claims.WhyNoRoles;
        return LocalRedirect(signOn.Destination ?? LoginModel.HomeOf(person));
    }
}

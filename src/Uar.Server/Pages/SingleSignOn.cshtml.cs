using Microsoft.AspNetCore;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Mvc;
using OpenIddict.Client;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Server.Sessions;
using Uar.Server.SingleSignOn;
using Uar.Server.SingleSignOn.Saml;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

/// <summary>Sends the browser to an identity provider, and receives it back.</summary>
public sealed class SingleSignOnModel(
    SignInByClaims signIn, BrowserSession session, SealedCookies cookies, ProviderSignIn? oidc = null, SamlSignIn? saml = null) : UarPage
{
    /// <summary>Where the visitor was going, if that is on this site.</summary>
    public string? Destination { get; private set; }

    public bool IsSignedIn { get; private set; }

    /// <summary>Why the person was signed in without roles, if they were. The page then waits for them to read it.</summary>
    public string? Caveat { get; private set; }

    public RefusalException? Obstacle { get; private set; }

    public bool IsSaml => RouteData.Values["step"] is SamlEndpoints.Begin or SamlEndpoints.Finish;

    public async Task<IActionResult> OnGetAsync(string? step, CancellationToken ct)
    {
        try
        {
            Destination = LoginModel.LocalPath(Url, Request.Query["redirect"].FirstOrDefault());
            if (IsSaml ? saml is null : oidc is null)
            {
                return NotFound();
            }

            if (step == SamlEndpoints.Finish)
            {
                Destination = saml!.Destination;
                return await FinishAsync(await saml.FinishAsync(ct), ct);
            }

            if (IsSaml || HttpContext.GetOpenIddictClientEndpointType() != OpenIddictClientEndpointType.Redirection)
            {
                return IsSaml
                    ? Redirect(await saml!.BeginAsync(Destination, ct))
                    : Challenge(await oidc!.BeginAsync(Destination, ct), ProviderSignIn.Scheme);
            }

            var answer = await HttpContext.AuthenticateAsync(ProviderSignIn.Scheme);
            Destination = answer.Properties?.RedirectUri is { Length: > 1 } path ? LoginModel.LocalPath(Url, path) : null;
            return await FinishAsync(await oidc!.FinishAsync(answer, ct), ct);
        }
        catch (RefusalException refusal)
        {
            Obstacle = refusal;
            PageProblems.Answer(HttpContext, refusal);
            return Page();
        }
    }

    private async Task<IActionResult> FinishAsync(IdentityClaims claims, CancellationToken ct)
    {
        var wantsToLink = Destination == LinkAccountModel.Address;
        if (wantsToLink || await signIn.RunAsync(claims, session.UserAgent, ct) is not { } started)
        {
            cookies.Put(new UnlinkedSignOn(claims, wantsToLink ? null : Destination), LinkStore.LifetimeOf(LinkPurpose.SignOn));
            return LocalRedirect(LinkAccountModel.Address);
        }

        var person = session.Keep(started);
        (IsSignedIn, Destination, Caveat) = (true, Destination ?? LoginModel.HomeOf(person), claims.WhyNoRoles);

        // A redirect would still count as coming from the provider's site, and so arrive without the SameSite=Strict session cookie.
        Response.Headers["Refresh"] = Caveat is null ? $"0; url={Destination}" : null;
        return Page();
    }
}

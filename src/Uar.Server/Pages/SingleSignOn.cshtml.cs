using Microsoft.AspNetCore;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Mvc;
using OpenIddict.Client;
using Uar.Core.Platform.Errors;
using Uar.Server.SingleSignOn;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

/// <summary>Sends the browser to the identity provider, and receives it back.</summary>
public sealed class SingleSignOnModel(ProviderSignIn? provider = null) : UarPage
{
    /// <summary>Where the visitor was going, if that is on this site.</summary>
    public string? Destination { get; private set; }

    public bool IsSignedIn { get; private set; }

    public RefusalException? Obstacle { get; private set; }

    public async Task<IActionResult> OnGetAsync(CancellationToken ct)
    {
        if (provider is null)
        {
            return NotFound();
        }

        try
        {
            if (HttpContext.GetOpenIddictClientEndpointType() != OpenIddictClientEndpointType.Redirection)
            {
                Destination = LoginModel.LocalPath(Url, Request.Query["redirect"].FirstOrDefault());
                return Challenge(await provider.BeginAsync(Destination, ct), ProviderSignIn.Scheme);
            }

            var answer = await HttpContext.AuthenticateAsync(ProviderSignIn.Scheme);
            Destination = answer.Properties?.RedirectUri is { Length: > 1 } path ? LoginModel.LocalPath(Url, path) : null;
            var person = await provider.FinishAsync(answer, ct);
            (IsSignedIn, Destination) = (true, Destination ?? LoginModel.HomeOf(person));

            // A redirect would still count as coming from the provider's site, and so arrive without the strict session cookie.
            Response.Headers["Refresh"] = $"0; url={Destination}";
        }
        catch (RefusalException refusal)
        {
            Obstacle = refusal;
            PageProblems.Answer(HttpContext, refusal);
        }

        return Page();
    }
}

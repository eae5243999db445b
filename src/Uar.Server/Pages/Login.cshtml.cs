using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Authorization;
using Uar.Server.Demo;
using Uar.Server.Sessions;
using Uar.Server.Settings;
using Uar.Server.SingleSignOn;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

public sealed class LoginModel(BrowserSession session, SignInLock signInLock, ServerSettings settings, DemoSite? demo = null) : UarPage
{
    public DemoSite? Demo => demo;

    /// <summary>Where the visitor was going, if that is on this site.</summary>
    public string? Destination => LocalPath(Url, Request.Query["redirect"].FirstOrDefault());

    /// <summary>The configured single sign-on providers, each with the path that starts its sign-in.</summary>
    public IReadOnlyList<(string? Name, string Path)> Providers =>
    [
        .. new (string? Name, string Path)[] { (settings.Oidc?.Name, "/login/sso"), (settings.Saml?.Name, "/login/sso/saml") }
            .Where(provider => provider.Name is not null),
    ];

    public bool IsLocked { get; private set; }

    internal static string? LocalPath(IUrlHelper url, string? path) =>
        path is ['/', ..] && url.IsLocalUrl(path) && path.All(letter => letter is > ' ' and <= '~') ? path : null;

    internal static string HomeOf(Principal person) => person.Roles.Count > 0 ? "/admin" : "/profile";

    protected override bool PostsOnce => false;

    public void OnGet()
    {
        // A link from a mail arrives without the SameSite=Strict session cookie. A refresh from this page sends the cookie, so a visitor
        // who is already signed in goes straight on.
        if (Request.IsFromOtherSite() && Destination is not null)
        {
            Response.Headers["Refresh"] = $"0; url={Destination}";
        }
    }

    public async Task<IActionResult> OnPostAsync(
        [FromForm] string? username, [FromForm] string? password, [FromForm] string? turnstileToken, [FromForm] string? sample)
    {
        var person = await (sample is null ? session.SignInAsync(username, password, turnstileToken) : session.SignInAsSampleAsync(sample));
        return LocalRedirect(Destination ?? HomeOf(person));
    }

    protected override async Task LoadAsync(CancellationToken ct) => IsLocked = await signInLock.IsLockedAsync(ct);
}

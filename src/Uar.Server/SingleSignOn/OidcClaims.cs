using System.Security.Claims;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Settings;
using Uar.Workflows.Forms;
using static OpenIddict.Abstractions.OpenIddictConstants;

namespace Uar.Server.SingleSignOn;

/// <summary>Reads a validated ID token, with what each provider means by its claims.</summary>
internal sealed class OidcClaims(ClaimsPrincipal user, OidcSettings oidc, CoreSettings core)
{
    private const string GoogleHost = "accounts.google.com";

    /// <summary>Entra ID's issuer names one tenant, and only that tenant's admins set its members' names and addresses.</summary>
    private bool IsEntra =>
        Text("tid") is { } tenant && Guid.TryParse(tenant, out _) && oidc.Issuer.AbsolutePath.Split('/').Contains(tenant);

    /// <summary>True for a member of the tenant. A guest's token names their home provider in <c>idp</c>.</summary>
    private bool IsEntraMember => IsEntra && Text("acct") is null or "0" && (Text("idp") is not { } home || home.Contains(Text("tid")!));

    /// <summary>Why they cannot sign in; null when they can.</summary>
    public string? Objection => oidc switch
    {
        // Anyone can make a Google account with a campus address, and Google calls that address verified.
        { Issuer.Host: GoogleHost } when !core.Site.InternalDomains.Contains(Text("hd")?.ToLowerInvariant()) =>
            $"This Google account does not belong to {string.Join(" or ", core.Site.InternalDomains)}. Sign in with the one that does.",
        { UsernameClaim: { } claim } when Text(claim) is null =>
            $"{ProviderCheck.Service} did not tell us your username (the claim '{claim}'). Ask an administrator.",
        { UsernameClaim: Claims.Email } when !Read().EmailIsVerified =>
            "Your e-mail address is your username here, and the single sign-on service has not verified it.",
        _ => null,
    };

    public IdentityClaims Read()
    {
        var subject = Text(Claims.Subject)!;
        var name = IdentityClaims.Lower(Text(oidc.UsernameClaim ?? Claims.PreferredUsername) ?? Text(Claims.Email) ?? subject);
        var email = Text(Claims.Email) ?? (IsEntraMember && name.Contains('@') ? name : null);
        var isVerified = Flag(Claims.EmailVerified) || Flag("xms_edov")
            || (IsEntraMember && EmailAddress.TryNormalize(email, out var address) && core.Site.IsInternal(address));
        string[] roleClaims = oidc.RolesClaim is { } named ? [named] : IsEntra ? ["groups", "roles"] : ["groups"];
        var values = core.Roles.Giving(roleClaims.SelectMany(user.FindAll).Select(claim => claim.Value));
        return new IdentityClaims(oidc.Issuer.AbsoluteUri, subject, name, Text(Claims.Name), email, isVerified, values)
        {
            UsernameIsVerified = oidc.UsernameClaim is not null || (IsEntraMember && Text(Claims.PreferredUsername) is not null),
            WhyNoRoles = core.Roles.Claims.Count > 0 && values is [] && roleClaims.Contains("groups") && HasTooManyGroups()
                ? "You are in more groups than your sign-in service will list, so none of them gives you a role here. An administrator "
                    + "can have it send only the groups that are assigned to this application, or app roles."
                : null,
        };
    }

    /// <summary>Past 200 groups, Entra ID says only where to look them up.</summary>
    private bool HasTooManyGroups() => Flag("hasgroups") || Text("_claim_names")?.Contains("\"groups\"", StringComparison.Ordinal) == true;

    private string? Text(string claim) => user.FindFirstValue(claim) is [_, ..] value ? value : null;

    private bool Flag(string claim) => Text(claim)?.ToLowerInvariant() is "true" or "1";
}

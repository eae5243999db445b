using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Server.SingleSignOn.Saml;

namespace Uar.Server.SingleSignOn;

public sealed record OidcSettings
{
    private const string IssuerName = "OIDC_ISSUER";

    private static readonly string[] Others =
        ["OIDC_CLIENT_ID", "OIDC_CLIENT_SECRET", "OIDC_SCOPES", "OIDC_USERNAME_CLAIM", "OIDC_ROLES_CLAIM", "OIDC_NAME"];

    public required Uri Issuer { get; init; }

    public required string ClientId { get; init; }

    public required string ClientSecret { get; init; }

    public required IReadOnlyList<string> Scopes { get; init; }

    /// <summary>The claim to trust as the username. An admin sets it only if people cannot edit that claim.</summary>
    public required string? UsernameClaim { get; init; }

    /// <summary>The claim that gives roles; null for the provider's usual ones.</summary>
    public required string? RolesClaim { get; init; }

    /// <summary>The provider's name on the button, after "Sign in with".</summary>
    public required string Name { get; init; }

    /// <summary>The record's own version would print the secret.</summary>
    public override string ToString() => $"{ClientId} at {Issuer}";

    internal static bool IsSecure(Uri url) => url.Scheme == Uri.UriSchemeHttps || (url.Scheme == Uri.UriSchemeHttp && url.IsLoopback);

    internal static OidcSettings? Read(SettingReader read)
    {
        foreach (var name in read.Names.Where(name => name.StartsWith("OIDC_", StringComparison.Ordinal)).Except([IssuerName, .. Others]))
        {
            read.Warn(name, $"is set but not used. Single sign-on takes {IssuerName}, {string.Join(", ", Others)}.");
        }

        if (!read.Has(IssuerName))
        {
            if (Others.Concat(SamlSettings.IsOn(read) ? [] : Roles.All.Select(RoleSetting)).FirstOrDefault(read.Has) is { } orphan)
            {
                read.Required(IssuerName, $"the identity provider's issuer URL, or remove {orphan}");
            }

            return null;
        }

        var issuer = read.WebUrl(IssuerName);
        if (issuer is not null && !IsSecure(issuer))
        {
            read.Problem(IssuerName, "must start with https://. Plain HTTP is only for a provider on this machine.");
        }
        else if (issuer is not (null or { Query: "", Fragment: "" }) || issuer?.AbsolutePath.Contains("/.well-known/") == true)
        {
            read.Problem(IssuerName, "must be the issuer alone, without a query or /.well-known/openid-configuration.");
        }

        var clientId = read.Required("OIDC_CLIENT_ID", "the id under which the provider knows Uar");
        var clientSecret = read.Required("OIDC_CLIENT_SECRET", "the secret of OIDC_CLIENT_ID");
        var scopes = read.List("OIDC_SCOPES", scope => scope);
        return issuer is null ? null : new OidcSettings
        {
            Issuer = issuer,
            ClientId = clientId,
            ClientSecret = clientSecret,
            Scopes = scopes.Count > 0 ? [.. scopes.Prepend("openid").Distinct()] : ["openid", "profile", "email"],
            UsernameClaim = read.Text("OIDC_USERNAME_CLAIM"),
            RolesClaim = read.Text("OIDC_ROLES_CLAIM"),
            Name = read.Text("OIDC_NAME") ?? "single sign-on",
        };
    }

    /// <summary>The claim values by role. Commas do not separate values, because a value may be a DN.</summary>
    internal static ILookup<string, string> ReadRoleClaims(SettingReader read)
    {
        foreach (var name in read.Names.Except(Roles.All.Select(RoleSetting))
            .Where(name => name.StartsWith("ROLE_", StringComparison.Ordinal) && name.EndsWith("_CLAIMS", StringComparison.Ordinal)))
        {
            read.Problem(name, $"names no role. The roles are {string.Join(", ", Roles.All)}.");
        }

        const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        return Roles.All
            .SelectMany(role => read.Text(RoleSetting(role))?.Split([';', '\n'], Tidy) ?? [], (role, value) => (role, value))
            .ToLookup(pair => pair.role, pair => pair.value);
    }

    private static string RoleSetting(string role) => $"ROLE_{role.ToUpperInvariant()}_CLAIMS";
}

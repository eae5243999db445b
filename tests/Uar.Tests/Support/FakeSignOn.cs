using System.Security.Cryptography;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Uar.Core.Processes.Tasks;
using Uar.Tests.Server.Pages;
using Uar.Tests.Server.Releases;

namespace Uar.Tests.Support;

/// <summary>
/// An OpenID Connect provider whose issuer is the same on any port. Uar knows people without an account by issuer and subject, so
/// with <see cref="TestIdentityProvider"/>, whose issuer holds its port, they would be someone else in every run.
/// </summary>
internal sealed class FakeSignOn : IAsyncDisposable
{
    private readonly string _issuer;

    private readonly string _url = $"http://127.0.0.1:{FreePort.Next()}";
    private readonly RSA _key = RSA.Create(2048);
    private readonly WebApplication _app;

    /// <summary>Of whoever is signing in.</summary>
    private Dictionary<string, object> _claims = [];

    private FakeSignOn(string issuer)
    {
        Settings["OIDC_ISSUER"] = _issuer = issuer;
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls(_url);
        _app = builder.Build();
        _app.Run(async context =>
        {
            _ = context.Request.HasFormContentType ? await context.Request.ReadFormAsync() : null;
            await context.Response.WriteAsJsonAsync(Answer(context.Request));
        });
    }

    public Dictionary<string, string?> Settings { get; } = new()
    {
        ["OIDC_CLIENT_ID"] = "uar",
        ["OIDC_CLIENT_SECRET"] = "client-secret",
        ["ROLE_DIRECTOR_CLAIMS"] = "directors",
        ["ROLE_FACULTY_CLAIMS"] = "faculty",
    };

    /// <summary>It lists both ways, and takes the one for which the client is registered.</summary>
    public bool TakesSecretOnlyInBody { get; set; }

    /// <summary>The scheme of the header with which the site last sent its secret. Null when that was in the body.</summary>
    public string? LastClientAuthentication { get; private set; }

    public static async Task<FakeSignOn> StartAsync(string issuer = "https://sign-on.invalid/")
    {
        var fake = new FakeSignOn(issuer);
        await fake._app.StartAsync();
        return fake;
    }

    /// <summary>Leads the site's calls to the issuer here, as a name server would.</summary>
    public void Connect(IServiceCollection services) =>
        services.ConfigureHttpClientDefaults(client => client.AddHttpMessageHandler(() => new Detour(_issuer, _url)));

    /// <summary>Plays the browser, and skips the provider's own sign-in page.</summary>
    /// <returns>The page on which it ends.</returns>
    public async Task<Visit> VisitAsync(TestSite site, object claims, string? redirect = null)
    {
        var browser = site.NewClient();
        var asked = QueryHelpers.ParseQuery(
            new Uri((await browser.GetAsync($"/login/sso?redirect={redirect}")).Expect(302).Header("Location")!).Query);
        _claims = JsonSerializer.SerializeToElement(claims).EnumerateObject().Where(claim => claim.Value.ValueKind != JsonValueKind.Null)
            .ToDictionary(claim => claim.Name, claim => (object)claim.Value);
        _claims["nonce"] = $"{asked["nonce"]}";
        return await Visit.OpenAsync(browser, $"/login/sso/callback?code=any&state={asked["state"]}");
    }

    public async Task<TestClient> SignInAsync(TestSite site, string subject, string username, params string[] groups)
    {
        var (name, email) = (Registrar.NameOf(username), $"{username}@example.edu");
        var browser = (await VisitAsync(
            site, new { sub = subject, preferred_username = username, name, email, email_verified = true, groups })).Client;
        Assert.Equal(username, (await browser.GetAsync("/api/auth/session")).Expect(200)["username"]);
        browser.CsrfToken = (await browser.GetAsync("/api/csrf-token")).Expect(200)["csrfToken"];
        return browser;
    }

    public async ValueTask DisposeAsync()
    {
        await _app.DisposeAsync();
        _key.Dispose();
    }

    private object Answer(HttpRequest request)
    {
        if (request.Path == "/token")
        {
            LastClientAuthentication = request.Headers.Authorization.FirstOrDefault()?.Split(' ')[0];
            if (TakesSecretOnlyInBody ? request.Form["client_secret"] != "client-secret" : LastClientAuthentication != "Basic")
            {
                request.HttpContext.Response.StatusCode = 401;
                return new { error = "invalid_client" };
            }
        }

        return Answer(request.Path.Value!);
    }

    private object Answer(string path) => path switch
    {
        "/keys" => new { keys = new[] { PublicKey() } },
        "/token" => new { token_type = "Bearer", access_token = "unused", id_token = IdToken() },
        _ => new
        {
            issuer = _issuer,
            authorization_endpoint = $"{_url}/authorize",
            token_endpoint = $"{_url}/token",
            jwks_uri = $"{_url}/keys",
            response_types_supported = new[] { "code" },
            token_endpoint_auth_methods_supported = new[] { "client_secret_post", "client_secret_basic" },
            scopes_supported = new[] { "openid", "profile", "email" },
        },
    };

    private object PublicKey()
    {
        var key = _key.ExportParameters(includePrivateParameters: false);
        var (n, e) = (Base64UrlEncoder.Encode(key.Modulus), Base64UrlEncoder.Encode(key.Exponent));
        return new { kty = "RSA", use = "sig", kid = _url, n, e };
    }

    private string IdToken() => new JsonWebTokenHandler().CreateToken(new SecurityTokenDescriptor
    {
        Issuer = _issuer,
        Audience = "uar",
        Claims = _claims,
        SigningCredentials = new(new RsaSecurityKey(_key) { KeyId = _url }, SecurityAlgorithms.RsaSha256),
    });

    private sealed class Detour(string issuer, string url) : DelegatingHandler
    {
        protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            if (request.RequestUri!.AbsoluteUri.StartsWith(issuer, StringComparison.Ordinal))
            {
                request.RequestUri = new Uri(url + request.RequestUri.PathAndQuery);
            }

            return base.SendAsync(request, cancellationToken);
        }
    }
}

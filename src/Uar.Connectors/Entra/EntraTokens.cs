using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Identity.Client;
using Uar.Connectors.Targets;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Entra;

/// <summary>Signs Uar in to one tenant as an application. The library keeps each token until it runs out.</summary>
internal sealed class EntraTokens : IDisposable
{
    private readonly TargetSettings _settings;
    private readonly HttpClient _http;
    private readonly IConfidentialClientApplication? _application;
    private readonly string[] _scopes;

    public EntraTokens(TargetSettings settings, Uri graph)
    {
        var problems = settings.Read.Problems.Count;
        var (tenant, id) =
            (settings.Required("TENANT", "the tenant's id or domain"), settings.Required("CLIENT_ID", "the application's id"));
        var login = settings.WebUrl("LOGIN_URL", "the cloud's sign-in address", "https://login.microsoftonline.com");
        var certificate = ReadCertificate(settings);
        var secret = settings.Text("CLIENT_CERT") is null
            ? settings.Required("SECRET", $"a client secret, or set {settings.NameOf("CLIENT_CERT")}")
            : null;
        if (login.Scheme != Uri.UriSchemeHttps)
        {
            settings.Problem("LOGIN_URL", "must start with https://.");
        }

        (_settings, _http, _scopes) = (settings, JsonApi.Connect(settings, login), [$"{graph.GetLeftPart(UriPartial.Authority)}/.default"]);
        if (settings.Read.Problems.Count == problems)
        {
            var builder = ConfidentialClientApplicationBuilder.Create(id)
                .WithAuthority($"{login}{Uri.EscapeDataString(tenant)}", validateAuthority: false)
                .WithInstanceDiscovery(enableInstanceDiscovery: false).WithHttpClientFactory(HttpFactory.Of(_http));
            _application = (certificate is null ? builder.WithClientSecret(secret) : builder.WithCertificate(certificate)).Build();
        }
    }

    public async Task<string> GetAsync(CancellationToken ct)
    {
        try
        {
            // Awaited as a plain task: an awaiter of the library's type would load the library at every start.
            var signingIn = _application!.AcquireTokenForClient(_scopes).ExecuteAsync(ct);
            await (Task)signingIn;
            return signingIn.Result.AccessToken;
        }
        catch (MsalServiceException error) when (error is { IsRetryable: false, StatusCode: >= 400 and < 500 })
        {
            var words = error.Message.Split('\n')[0].Trim();
            throw new StepFailedException(
                $"{_settings.Title} refused to sign Uar in. Check its tenant, client id and secret. ({words})", error);
        }
        catch (MsalException error)
        {
            throw _settings.Outage($"signing in failed ({error.ErrorCode})", error);
        }
    }

    public void Dispose() => _http.Dispose();

    private static X509Certificate2? ReadCertificate(TargetSettings settings)
    {
        try
        {
            return settings.Text("CLIENT_CERT") is { } file ? X509Certificate2.CreateFromPemFile(file, settings.Text("CLIENT_KEY")) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            settings.Problem("CLIENT_CERT", $"cannot be read as a PEM certificate with its key: {error.Message}");
            return null;
        }
    }

    /// <summary>
    /// Implements the library's HTTP factory as a proxy. Implementing the interface directly would load the library at every start.
    /// </summary>
    [SuppressMessage("Performance", "CA1852", Justification = "The runtime derives from it.")]
    private class HttpFactory : DispatchProxy
    {
        private HttpClient? _http;

        public static IMsalHttpClientFactory Of(HttpClient http)
        {
            var factory = Create<IMsalHttpClientFactory, HttpFactory>();
            ((HttpFactory)factory)._http = http;
            return factory;
        }

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) => _http;
    }
}

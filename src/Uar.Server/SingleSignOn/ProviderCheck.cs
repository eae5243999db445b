using OpenIddict.Client;
using Uar.Core.Platform.Errors;

namespace Uar.Server.SingleSignOn;

/// <summary>Finds out whether the identity provider can be used at this moment.</summary>
public sealed class ProviderCheck(HttpClient http, OpenIddictClientService client, OidcSettings settings)
{
    internal const string Service = "The single sign-on service";

    public async Task RunAsync(CancellationToken ct)
    {
        try
        {
            // OpenIddict keeps what it has discovered for hours, and would send people to a provider that has gone down since.
            var discovery = new Uri($"{settings.Issuer.AbsoluteUri.TrimEnd('/')}/.well-known/openid-configuration");
            using var answer = await http.GetAsync(discovery, HttpCompletionOption.ResponseHeadersRead, ct);
            answer.EnsureSuccessStatusCode();

            var found = await client.GetServerConfigurationByRegistrationIdAsync(SingleSignOnServices.Registration, ct);
            Uri?[] endpoints = [found.AuthorizationEndpoint, found.TokenEndpoint, found.JsonWebKeySetUri, found.UserInfoEndpoint];
            if (endpoints.OfType<Uri>().FirstOrDefault(url => !OidcSettings.IsSecure(url)) is { } plain)
            {
                throw new OutageException(Service, $"it names the endpoint {plain}, which is not HTTPS");
            }
        }
        catch (Exception error)
            when (error is HttpRequestException or InvalidOperationException or TaskCanceledException && !ct.IsCancellationRequested)
        {
            throw new OutageException(Service, error.GetBaseException().Message.ReplaceLineEndings(" "), error);
        }
    }
}

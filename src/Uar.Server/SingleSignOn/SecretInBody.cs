using System.Net;
using Microsoft.AspNetCore.WebUtilities;

namespace Uar.Server.SingleSignOn;

/// <summary>
/// Retries a refused token request with the client's secret in the body instead of in HTTP Basic, the standard's default. A provider does
/// not say which of the two this client is registered for, and the refusal does not use up the code.
/// </summary>
internal sealed class SecretInBody(OidcSettings oidc) : DelegatingHandler
{
    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var response = await base.SendAsync(request, cancellationToken);
        if (response.IsSuccessStatusCode || request is not { Headers.Authorization.Scheme: "Basic", Content: { } form }
            || (response.StatusCode != HttpStatusCode.Unauthorized
                && !(await response.Content.ReadAsStringAsync(cancellationToken)).Contains("invalid_client", StringComparison.Ordinal)))
        {
            return response;
        }

        response.Dispose();
        var fields = QueryHelpers.ParseQuery(await form.ReadAsStringAsync(cancellationToken))
            .ToDictionary(each => each.Key, each => $"{each.Value}");
        (fields["client_id"], fields["client_secret"]) = (oidc.ClientId, oidc.ClientSecret);
        (request.Headers.Authorization, request.Content) = (null, new FormUrlEncodedContent(fields));
        return await base.SendAsync(request, cancellationToken);
    }
}

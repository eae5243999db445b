using System.Net;
using Microsoft.AspNetCore.WebUtilities;

namespace Uar.Server.SingleSignOn;

/// <summary>
/// A provider lists the ways in which it takes a client's secret, but not the one for which this client is registered. HTTP Basic is the
/// standard's default, and is tried first. A refused client has not used up its code, so the secret is then sent in the body.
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

using System.Net.Http.Headers;
using System.Text;
using Uar.Core;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Connectors.Http;

/// <summary>Makes one call to a named endpoint. No error from here holds its URL, its secret or the body of its answer.</summary>
[Scoped]
public sealed class EndpointClient(IEnumerable<EndpointSettings> endpoints, IHttpClientFactory clients)
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    public EndpointSettings Require(string name) => endpoints.FirstOrDefault(endpoint => endpoint.Name == name)
        ?? throw new StepFailedException($"The settings name no endpoint '{name}'.");

    /// <summary>Why the endpoint may not be called for this resource and purpose; null when it may.</summary>
    public string? Objection(string name, string? resource, bool asNotice) => endpoints.FirstOrDefault(each => each.Name == name) switch
    {
        null => $"the settings name no endpoint '{name}'.",
        { IsNotice: true } when !asNotice => $"the endpoint '{name}' only takes notices.",
        { IsNotice: false } when asNotice => $"the endpoint '{name}' is not marked as taking notices.",
        var endpoint when !endpoint.Serves(resource) => $"{endpoint.Setting}_RESOURCES does not list the resource '{resource}'.",
        _ => null,
    };

    /// <exception cref="OutageException">
    /// The call failed for now. It has an inner exception when the endpoint may still be working on the call.
    /// </exception>
    public async Task PostAsync(EndpointSettings endpoint, string key, CallFacts body, CancellationToken ct)
    {
        var system = $"The endpoint '{endpoint.Name}'";
        using var request = new HttpRequestMessage(HttpMethod.Post, endpoint.Url);
        request.Content = new StringContent(StoredJson.Write(body), Encoding.UTF8, "application/json");
        request.Headers.Add("Idempotency-Key", key);
        request.Headers.Authorization = endpoint.Secret is null ? null : new AuthenticationHeaderValue("Bearer", endpoint.Secret);
        try
        {
            var http = clients.CreateClient(endpoint.Setting);
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, ct);
            if (!response.IsSuccessStatusCode)
            {
                var status = $"HTTP {(int)response.StatusCode}";
                throw HttpFailures.Passes(response.StatusCode)
                    ? new OutageException(system, status)
                    : new StepFailedException($"{system} answered {status}.");
            }
        }
        catch (Exception error) when (HttpFailures.CauseOf(error, ct) is { } cause)
        {
            throw new OutageException(system, cause, error is OperationCanceledException ? new TimeoutException() : null);
        }
    }
}

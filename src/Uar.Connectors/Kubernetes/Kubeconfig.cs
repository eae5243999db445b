using k8s;
using Uar.Connectors.Targets;

namespace Uar.Connectors.Kubernetes;

/// <summary>
/// Reaches a cluster as kubectl would, with client certificates and credential plugins. The file is read at the first call.
/// </summary>
internal sealed class Kubeconfig(TargetSettings settings, string file)
{
    private Func<HttpRequestMessage, CancellationToken, Task>? _authorize;

    public HttpClient Connect()
    {
        try
        {
            var configuration = KubernetesClientConfiguration.BuildConfigFromConfigFile(new FileInfo(file));
            if (new Uri(configuration.Host) is { IsLoopback: false } url
                && (configuration.SkipTlsVerify || url.Scheme != Uri.UriSchemeHttps))
            {
                throw new InvalidDataException("It turns TLS, or the check of the certificate, off.");
            }

            var cluster = new k8s.Kubernetes(configuration);
            _authorize = cluster.Credentials is null ? null : cluster.Credentials.ProcessHttpRequestAsync;
            cluster.HttpClient.BaseAddress = new Uri(cluster.BaseUri.AbsoluteUri.TrimEnd('/') + "/");
            return cluster.HttpClient;
        }
        catch (Exception error)
        {
            // The library lets through whatever its YAML reader, or a plugin, throws.
            throw settings.Outage($"{settings.NameOf("KUBECONFIG")} cannot be used. {error.Message}", error);
        }
    }

    public Task AuthorizeAsync(HttpRequestMessage request, CancellationToken ct) => _authorize?.Invoke(request, ct) ?? Task.CompletedTask;
}

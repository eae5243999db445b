using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Uar.Connectors.Http;

/// <summary>An outside system that an admin has named. Diagrams can call no other address.</summary>
public sealed record EndpointSettings
{
    public const string Prefix = "HTTP_ENDPOINT_";

    /// <summary>The start of its settings' names, such as <c>HTTP_ENDPOINT_GROUP_HUB</c>.</summary>
    public required string Setting { get; init; }

    /// <summary>As diagrams name it, such as <c>group-hub</c>.</summary>
    public string Name => Setting[Prefix.Length..].ToLowerInvariant().Replace('_', '-');

    public required Uri Url { get; init; }

    public string? Secret { get; init; }

    public string? ClientCertificateFile { get; init; }

    public string? ClientKeyFile { get; init; }

    public string? CaFile { get; init; }

    /// <summary>True for an endpoint that only receives notices and gives no access.</summary>
    public bool IsNotice { get; init; }

    /// <summary>The keys of the resources that it serves. Empty only for a notice endpoint, which then serves every resource.</summary>
    public IReadOnlyList<string> Resources { get; init; } = [];

    public bool Serves(string? resource) => Resources.Contains(resource) || (IsNotice && Resources.Count == 0);

    /// <summary>The problems with its certificate files. Each sentence starts with the setting's name.</summary>
    public IEnumerable<string> Problems() =>
        new[] { CertificateCheck.ProblemWith(CaFile, $"{Setting}_CA_FILE"), ProblemWithClientCertificate() }.OfType<string>();

    /// <summary>Leaves the URL and the secret out.</summary>
    public override string ToString() => Name;

    internal SslClientAuthenticationOptions TlsOptions() => new()
    {
        ClientCertificateContext = ReadClientCertificate(),
        RemoteCertificateValidationCallback = new CertificateCheck(CaFile, $"{Setting}_CA_FILE").Accepts,
    };

    internal SslStreamCertificateContext? ReadClientCertificate() => ClientCertificateFile is null
        ? null
        : SslStreamCertificateContext.Create(
            X509Certificate2.CreateFromPemFile(ClientCertificateFile, ClientKeyFile),
            CertificateCheck.ReadAuthorities(ClientCertificateFile),
            offline: true);

    private string? ProblemWithClientCertificate()
    {
        try
        {
            ReadClientCertificate();
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            return $"{Setting}_CLIENT_CERT cannot be read as a PEM certificate with its key: {error.Message}";
        }
    }
}

using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Uar.Connectors;

/// <summary>
/// Verifies one connection's certificate against a CA file, or else the system's authorities, and keeps the reason for a failure.
/// </summary>
/// <param name="setting">The name of the setting that holds the file, for the advice.</param>
internal sealed class CertificateCheck(string? caFile, string setting)
{
    private static readonly Oid ServerAuthentication = new("1.3.6.1.5.5.7.3.1");

    public string? Fault { get; private set; }

    public static X509Certificate2Collection ReadAuthorities(string file)
    {
        var authorities = new X509Certificate2Collection();
        authorities.ImportFromPemFile(file);
        return authorities;
    }

    public static string? ProblemWith(string? file, string setting)
    {
        try
        {
            return file is null || ReadAuthorities(file).Count > 0
                ? null
                : $"{setting} ({file}) holds no certificate. Export the authority's certificate as PEM (Base-64).";
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            return $"{setting} ({file}) cannot be read: {error.Message}";
        }
    }

    public bool Accepts(object sender, X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        Fault = certificate is X509Certificate2 shown ? FaultOf(shown, chain, errors) : "it shows no certificate.";
        return Fault is null;
    }

    private string? FaultOf(X509Certificate2 certificate, X509Chain? chain, SslPolicyErrors errors)
    {
        var trusted = caFile is null ? !errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors) : IsSignedByOurs(certificate, chain);
        if (!trusted)
        {
            return certificate.NotAfter < TimeProvider.System.GetLocalNow()
                ? $"its certificate expired on {certificate.NotAfter:yyyy-MM-dd}. Renew it."
                : $"its certificate, issued by '{certificate.Issuer}', is not trusted. "
                    + $"Set {setting} to a PEM file with that authority's certificate and those above it.";
        }

        return errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch)
            ? $"its certificate is for '{certificate.GetNameInfo(X509NameType.DnsName, forIssuer: false)}'. Use that host name."
            : null;
    }

    private bool IsSignedByOurs(X509Certificate2 certificate, X509Chain? sent)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.ApplicationPolicy.Add(ServerAuthentication);
        chain.ChainPolicy.CustomTrustStore.AddRange(ReadAuthorities(caFile!));
        chain.ChainPolicy.ExtraStore.AddRange(sent?.ChainPolicy.ExtraStore ?? []);
        return chain.Build(certificate);
    }
}

using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Uar.Tests.Support;

/// <summary>A new authority in a PEM file, and a server certificate that it has signed.</summary>
public sealed class TestCertificate : IDisposable
{
    public TestCertificate(string address = "127.0.0.1")
    {
        var (from, until) = (TimeProvider.System.GetUtcNow().AddDays(-1), TimeProvider.System.GetUtcNow().AddDays(1));
        using var authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var authorityRequest = new CertificateRequest($"CN=Test CA {Guid.NewGuid():N}", authorityKey, HashAlgorithmName.SHA256);
        authorityRequest.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using var authority = authorityRequest.CreateSelfSigned(from, until);
        File.WriteAllText(CaFile, authority.ExportCertificatePem() + "\n");

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={address}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Parse(address));
        request.CertificateExtensions.Add(names.Build());
        using var signed = request.Create(authority, from, until, [1]);
        Server = signed.CopyWithPrivateKey(key);
    }

    public string CaFile { get; } = Path.GetTempFileName();

    public X509Certificate2 Server { get; }

    public void Dispose()
    {
        Server.Dispose();
        File.Delete(CaFile);
    }
}

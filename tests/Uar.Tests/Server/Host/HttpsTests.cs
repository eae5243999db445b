using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Configuration;
using Uar.Server.Settings;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

public sealed class HttpsTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("uar-https-").FullName;
    private readonly TestCertificate _certificate = new();

    public HttpsTests()
    {
        using var other = new TestCertificate();
        File.WriteAllText(PathOf("site.pem")!, _certificate.Server.ExportCertificatePem());
        File.WriteAllText(PathOf("site.key")!, _certificate.Server.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem());
        File.WriteAllText(PathOf("other.key")!, other.Server.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem());
        File.WriteAllBytes(PathOf("site.pfx")!, _certificate.Server.Export(X509ContentType.Pfx, "hunter2"));
    }

    public void Dispose()
    {
        _certificate.Dispose();
        Directory.Delete(_folder, recursive: true);
    }

    [Fact]
    public async Task Serve_speaks_HTTPS_itself_with_a_certificate_from_the_current_folder()
    {
        await using var smtp = new TestSmtpServer();
        var url = $"https://127.0.0.1:{FreePort.Next()}";
        await using var uar = new UarProcess(_folder, $"serve --urls {url}", new Dictionary<string, string?>(smtp.Variables)
        {
            ["APP_URL"] = url,
            ["INTERNAL_EMAIL_DOMAINS"] = "example.edu",
            ["Kestrel__Certificates__Default__Path"] = "site.pem",
            ["Kestrel__Certificates__Default__KeyPath"] = "site.key",
        });
        await uar.WaitForAsync("Uar is listening");

        var trust = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        trust.CustomTrustStore.ImportFromPemFile(_certificate.CaFile);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = { CertificateChainPolicy = trust } });
        using var page = (await client.GetAsync($"{url}/login")).EnsureSuccessStatusCode();
        Assert.All(page.Headers.GetValues("Set-Cookie"), cookie => Assert.Contains("; secure", cookie));
    }

    [Theory]
    [InlineData("site.pfx", null, "hunter2", null)]
    [InlineData(null, null, null, "is not set, and https://127.0.0.1:5443")]
    [InlineData("none.pfx", null, null, "none.pfx")]
    [InlineData("site.pfx", null, "hunter3", "its Password is wrong")]
    [InlineData("site.pem", null, null, "needs a KeyPath")]
    [InlineData("site.pem", "none.key", null, "none.key")]
    [InlineData("site.pem", "other.key", null, "its own key")]
    public void A_certificate_that_cannot_be_used_is_a_problem_of_the_settings(string? file, string? key, string? password, string? cause)
    {
        var configuration = new ConfigurationBuilder().AddInMemoryCollection(
        [
            new("Kestrel:Certificates:Default:Path", PathOf(file)),
            new("Kestrel:Certificates:Default:KeyPath", PathOf(key)),
            new("Kestrel:Certificates:Default:Password", password),
        ]).Build();

        var problems = ReadSettings.From(configuration, HostMode.Serve, _folder, "https://127.0.0.1:5443").Problems
            .Where(problem => problem.Name.StartsWith("Kestrel", StringComparison.Ordinal)).Select(problem => problem.Message).ToList();

        Assert.Equal(cause is null ? 0 : 1, problems.Count);
        Assert.All(problems, message => Assert.Contains(cause!, message));
    }

    private string? PathOf(string? name) => name is null ? null : Path.Combine(_folder, name);
}

using System.ComponentModel;
using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using AngleSharp.Html.Parser;

namespace Uar.Tests.Support;

/// <summary>Debian's SimpleSAMLphp on loopback, set up by <c>tests/saml-provider</c>.</summary>
public sealed class TestSamlProvider : IDisposable
{
    private const string Program = "/usr/share/simplesamlphp/www";

    private readonly string _folder = Directory.CreateTempSubdirectory("uar-saml-").FullName;
    private readonly int _port = FreePort.Next();
    private Process? _php;

    /// <summary>To a browser, localhost is another site than 127.0.0.1, so cookies behave as they do with a real provider.</summary>
    public string Url => $"http://localhost:{_port}";

    public string MetadataUrl => $"{Url}/saml2/idp/metadata.php";

    public string PathOf(string name) => Path.Combine(_folder, name);

    public async Task StartAsync()
    {
        foreach (var name in new[] { "provider", "other" })
        {
            using var key = RSA.Create(2048);
            using var certificate = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1)
                .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
            await File.WriteAllTextAsync(PathOf($"{name}.key"), key.ExportPkcs8PrivateKeyPem());
            await File.WriteAllTextAsync(PathOf($"{name}.crt"), certificate.ExportCertificatePem());
        }

        Plan([]);
        var start = new ProcessStartInfo(
            "php", ["-q", "-d", "display_errors=0", "-d", "opcache.enable=0", "-S", $"127.0.0.1:{_port}", "-t", Program])
        {
            RedirectStandardError = true,
            Environment =
            {
                ["SIMPLESAMLPHP_CONFIG_DIR"] = Repository.PathOf("tests/saml-provider"),
                ["UAR_SAML_FOLDER"] = _folder,
                ["UAR_SAML_URL"] = Url,
            },
        };
        try
        {
            _php = Directory.Exists(Program) ? Process.Start(start)! : throw new Win32Exception();
        }
        catch (Win32Exception)
        {
            throw TestServices.Missing("Needs Debian's simplesamlphp and php-cli.");
        }

        Assert.Contains("started", await _php.StandardError.ReadLineAsync());
        _ = _php.StandardError.ReadToEndAsync();
    }

    /// <summary>Says whom the next answer is about, and which of the provider's options differ for it.</summary>
    public void Plan(Dictionary<string, string> attributes, Dictionary<string, object>? options = null) =>
        File.WriteAllText(PathOf("next.json"), JsonSerializer.Serialize(new { attributes, options = options ?? [] }));

    /// <returns>What the provider's page would post to Uar.</returns>
    public async Task<string> AnswerAsync(string request)
    {
        using var browser = new HttpClient(new SocketsHttpHandler { CookieContainer = new CookieContainer(), UseProxy = false });
        var page = await (await browser.GetAsync(request)).Content.ReadAsStringAsync();
        return new HtmlParser().ParseDocument(page).QuerySelector("[name=SAMLResponse]")?.GetAttribute("value")
            ?? throw new InvalidOperationException(await File.ReadAllTextAsync(PathOf("simplesamlphp.log")));
    }

    public void Dispose()
    {
        _php?.Kill();
        _php?.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}

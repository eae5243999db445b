using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Security.Cryptography.Xml;
using System.Xml.Linq;
using Uar.Core.Platform.Storage;
using Uar.Server.Security;
using Uar.Server.Settings;

namespace Uar.Server.SingleSignOn.Saml;

/// <summary>What an identity provider has to know of Uar, and the key to which it encrypts its answers.</summary>
public sealed class OwnMetadata(UarDb db, UnitOfWork work, SiteKey siteKey, ServerSettings settings)
{
    private const string Fact = "saml-key";

    private static readonly XNamespace Md = SamlNames.Metadata;
    private static readonly XNamespace Ds = SignedXml.XmlDsigNamespaceUrl;
    private static readonly XNamespace Saml = SamlNames.Assertion;

    private static readonly string[] Ciphers =
    [
        "http://www.w3.org/2009/xmlenc11#aes128-gcm", "http://www.w3.org/2009/xmlenc11#aes256-gcm",
        "http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p",
    ];

    public string EntityId => settings.Core.Site.Url + SamlEndpoints.MetadataPath;

    public string AnswerUrl => settings.Core.Site.Url + SamlEndpoints.AnswerPath;

    /// <summary>
    /// Uar's SAML certificate. Made on first use and stored in the database, encrypted with the site's secret, so all nodes share it.
    /// </summary>
    public async Task<X509Certificate2> CertificateAsync(CancellationToken ct) => Open(await db.FactAsync(Fact, ct), siteKey)
        ?? await work.RunAsync(
            async () =>
            {
                var stored = (await db.SiteFacts.FindAsync([Fact], ct))?.Value;
                var certificate = settings.FormerSecrets.Select(secret => new SiteKey(secret)).Prepend(siteKey)
                    .Select(key => Open(stored, key)).FirstOrDefault(opened => opened is not null) ?? Make();
                var cipher = new PbeParameters(PbeEncryptionAlgorithm.Aes256Cbc, HashAlgorithmName.SHA256, iterationCount: 1);
                var sealedKey = certificate.GetRSAPrivateKey()!.ExportEncryptedPkcs8PrivateKeyPem(PasswordOf(siteKey), cipher);
                await db.NoteFactAsync(Fact, $"{certificate.ExportCertificatePem()}\n{sealedKey}", ct);
                return certificate;
            },
            ct);

    public async Task<string> WriteAsync(CancellationToken ct)
    {
        static XElement Asks(string name, string friendlyName) =>
            new(Md + "RequestedAttribute", Named(name), new XAttribute("FriendlyName", friendlyName));
        var certificate = new XElement(Ds + "X509Certificate", Convert.ToBase64String((await CertificateAsync(ct)).RawData));
        var subjectId = new XElement(
            Saml + "Attribute", Named("urn:oasis:names:tc:SAML:profiles:subject-id:req"),
            new XElement(Saml + "AttributeValue", "subject-id"));
        var service = new XElement(
            Md + "SPSSODescriptor",
            new XAttribute("protocolSupportEnumeration", "urn:oasis:names:tc:SAML:2.0:protocol"),
            new XElement(
                Md + "KeyDescriptor",
                new XAttribute("use", "encryption"),
                new XElement(Ds + "KeyInfo", new XElement(Ds + "X509Data", certificate)),
                Ciphers.Select(cipher => new XElement(Md + "EncryptionMethod", new XAttribute("Algorithm", cipher)))),
            new XElement(
                Md + "AssertionConsumerService",
                new XAttribute("Binding", SamlNames.Post), new XAttribute("Location", AnswerUrl), new XAttribute("index", 0)),
            new XElement(
                Md + "AttributeConsumingService",
                new XAttribute("index", 0),
                new XElement(Md + "ServiceName", new XAttribute(XNamespace.Xml + "lang", "en"), settings.Core.Site.Name),
                Asks(SamlNames.SubjectId, "subject-id"), Asks(SamlNames.PrincipalName, "eduPersonPrincipalName"),
                Asks(SamlNames.Mail, "mail"), Asks(SamlNames.DisplayName, "displayName"),
                settings.Core.Roles.Claims.Count == 0 ? [] : settings.Saml!.RoleAttributes.Select(name => Asks(name, "roles"))));
        var wishes = new XElement(XName.Get("EntityAttributes", "urn:oasis:names:tc:SAML:metadata:attribute"), subjectId);
        return new XElement(Md + "EntityDescriptor", new XAttribute("entityID", EntityId), new XElement(Md + "Extensions", wishes), service)
            .ToString();
    }

    private static XAttribute[] Named(string name) =>
        [new("Name", name), new("NameFormat", "urn:oasis:names:tc:SAML:2.0:attrname-format:uri")];

    private static string PasswordOf(SiteKey key) => Convert.ToHexString(key.For(Fact));

    /// <returns>Null when there is no key, or it was encrypted with another secret.</returns>
    private static X509Certificate2? Open(string? pem, SiteKey key)
    {
        try
        {
            return pem is null ? null : X509Certificate2.CreateFromEncryptedPem(pem, pem, PasswordOf(key));
        }
        catch (CryptographicException)
        {
            return null;
        }
    }

    private X509Certificate2 Make()
    {
        using var key = RSA.Create(3072);
        var (name, now) = (new X500DistinguishedNameBuilder(), TimeProvider.System.GetUtcNow());
        name.AddCommonName(new Uri(EntityId).IdnHost);
        return new CertificateRequest(name.Build(), key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1)
            .CreateSelfSigned(now.AddDays(-1), now.AddYears(20));
    }
}

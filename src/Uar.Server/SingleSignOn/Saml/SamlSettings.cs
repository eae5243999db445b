using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Uar.Core.Platform.Settings;

namespace Uar.Server.SingleSignOn.Saml;

public sealed record SamlSettings
{
    private const string UrlName = "SAML_METADATA_URL";
    private const string FileName = "SAML_METADATA_FILE";

    /// <summary>eduPersonEntitlement and isMemberOf.</summary>
    private static readonly string[] UsualRoleAttributes = ["urn:oid:1.3.6.1.4.1.5923.1.1.1.7", "urn:oid:1.3.6.1.4.1.5923.1.5.1.1"];

    /// <summary>Null when <see cref="MetadataFile"/> is used instead.</summary>
    public required Uri? MetadataUrl { get; init; }

    public required string? MetadataFile { get; init; }

    /// <summary>A federation's signing certificate. If set, the metadata must be signed with its key and have an expiry.</summary>
    public required X509Certificate2? MetadataSigner { get; init; }

    /// <summary>Chooses the provider in metadata that describes several.</summary>
    public required string? ProviderId { get; init; }

    public required IReadOnlyList<string> RoleAttributes { get; init; }

    /// <summary>The provider's name on the button, after "Sign in with".</summary>
    public required string Name { get; init; }

    internal static bool IsOn(SettingReader read) => read.Has(UrlName) || read.Has(FileName);

    internal static SamlSettings? Read(SettingReader read)
    {
        if (read.Has(UrlName) && read.Has(FileName))
        {
            read.Problem(FileName, $"and {UrlName} are both set. Keep one.");
        }

        var saml = new SamlSettings
        {
            MetadataUrl = read.SecureUrl(UrlName),
            MetadataFile = read.Parse(FileName, ExistingFile),
            MetadataSigner = read.Parse("SAML_METADATA_CERT", ReadCertificate),
            ProviderId = read.Text("SAML_PROVIDER_ID"),
            RoleAttributes = read.Text("SAML_ROLES_ATTRIBUTE") is { } named ? [named] : UsualRoleAttributes,
            Name = read.Text("SAML_NAME") ?? "your campus account",
        };
        foreach (var name in read.Names.Where(name => name.StartsWith("SAML_", StringComparison.Ordinal)
            && !(IsOn(read) && read.WasAsked(name))))
        {
            read.Problem(name, IsOn(read) ? "is no setting of SAML." : $"is set, but neither {UrlName} nor {FileName} is.");
        }

        return IsOn(read) ? saml : null;
    }

    private static string ExistingFile(string path) =>
        File.Exists(path) ? Path.GetFullPath(path) : throw new FormatException($"names the file {path}, which does not exist.");

    private static X509Certificate2 ReadCertificate(string path)
    {
        try
        {
            return X509CertificateLoader.LoadCertificateFromFile(ExistingFile(path));
        }
        catch (CryptographicException error)
        {
            throw new FormatException($"cannot be read as a certificate: {error.Message}", error);
        }
    }
}

using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Security.Cryptography.Xml;
using System.Xml;
using System.Xml.Linq;
using ITfoxtec.Identity.Saml2.Cryptography;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;

namespace Uar.Server.SingleSignOn.Saml;

/// <param name="Scopes">The domains for whose people it may vouch.</param>
/// <param name="Keys">The signing certificates. They are trusted because the metadata names them, whoever issued them.</param>
public sealed record SamlProvider(
    string EntityId, Uri SignOnUrl, IReadOnlyList<X509Certificate2> Keys, IReadOnlyList<string> Scopes, DateTimeOffset? ValidUntil);

/// <summary>
/// Reads the identity provider's metadata, and keeps it for an hour. The library's own reader checks neither signature nor expiry,
/// takes the first provider of many, and knows no scopes.
/// </summary>
public sealed class ProviderMetadata(SamlSettings settings, SiteSettings site, IHttpClientFactory clients)
{
    public const int Largest = 10 * 1024 * 1024;

    private static readonly XNamespace Md = SamlNames.Metadata;
    private static readonly TimeSpan KeptFor = TimeSpan.FromHours(1);

    private volatile Copy? _copy;

    public async Task<SamlProvider> GetAsync(CancellationToken ct)
    {
        // The real time, because the metadata's expiry does not follow the demo's clock.
        var now = TimeProvider.System.GetUtcNow();
        var usable = _copy is { } kept && !(kept.Provider.ValidUntil <= now) ? kept : null;
        if (usable?.ReadAt > now - KeptFor)
        {
            return usable.Provider;
        }

        try
        {
            return (_copy = new Copy(Read(await LoadAsync(ct), now), now)).Provider;
        }
        catch (Exception error) when (!ct.IsCancellationRequested && error is HttpRequestException or TaskCanceledException or IOException
            or UnauthorizedAccessException or XmlException or FormatException or CryptographicException or InvalidSignatureException)
        {
            // During an outage an unexpired copy stays in use, and loading is tried again in a minute.
            _copy = usable is null ? null : usable with { ReadAt = now - KeptFor + TimeSpan.FromMinutes(1) };
            return usable?.Provider
                ?? throw new OutageException(ProviderCheck.Service, $"its metadata cannot be used. {error.Message}", error);
        }
    }

    private async Task<XmlDocument> LoadAsync(CancellationToken ct)
    {
        using var http = clients.CreateClient(nameof(ProviderMetadata));
        var bytes = settings.MetadataUrl is { } url ? await http.GetByteArrayAsync(url, ct)
            : new FileInfo(settings.MetadataFile!).Length <= Largest ? await File.ReadAllBytesAsync(settings.MetadataFile!, ct)
            : throw new FormatException("It is over 10 MB. Give the metadata of your provider alone.");
        using var reader = XmlReader.Create(new MemoryStream(bytes));
        var document = new XmlDocument { PreserveWhitespace = true };
        document.Load(reader);
        return document;
    }

    private SamlProvider Read(XmlDocument document, DateTimeOffset now)
    {
        RequireSignature(document.DocumentElement!);
        var providers = XDocument.Parse(document.OuterXml).Descendants(Md + "IDPSSODescriptor")
            .Where(each => each.Ancestors().All(above => above.Name == Md + "EntityDescriptor" || above.Name == Md + "EntitiesDescriptor"))
            .Where(each => settings.ProviderId is null || (string?)each.Parent?.Attribute("entityID") == settings.ProviderId).ToList();
        if (providers is not [{ Parent: { } entity } provider])
        {
            throw new FormatException($"It describes {providers.Count} such identity providers. SAML_PROVIDER_ID names the one to use.");
        }

        var validUntil = provider.AncestorsAndSelf().Min(each => (DateTimeOffset?)each.Attribute("validUntil"));
        if (validUntil <= now || (validUntil is null && settings.MetadataSigner is not null))
        {
            throw new FormatException(validUntil is null ? "It does not say until when it holds." : $"It expired at {validUntil:u}.");
        }

        var signOn = provider.Elements(Md + "SingleSignOnService").Where(each => (string?)each.Attribute("Binding") == SamlNames.Redirect)
            .Select(each => new Uri((string?)each.Attribute("Location") ?? "")).FirstOrDefault(OidcSettings.IsSecure);
        var keys = provider.Elements(Md + "KeyDescriptor").Where(each => (string?)each.Attribute("use") != "encryption")
            .Descendants(XName.Get("X509Certificate", SignedXml.XmlDsigNamespaceUrl))
            .Select(each => X509CertificateLoader.LoadCertificate(Convert.FromBase64String(each.Value))).ToList();
        var scopes = entity.Elements(Md + "Extensions").Concat(provider.Elements(Md + "Extensions"))
            .Elements(XName.Get("Scope", "urn:mace:shibboleth:metadata:1.0")).Where(each => (bool?)each.Attribute("regexp") != true)
            .Select(each => each.Value.Trim().ToLowerInvariant()).Distinct().ToList();
        return new SamlProvider(
            (string?)entity.Attribute("entityID") ?? throw new FormatException("It names no entityID."),
            signOn ?? throw new FormatException("It names no HTTPS address for signing on by redirect."),
            keys is [] ? throw new FormatException("It holds no signing certificate.") : keys,
            scopes is [] ? site.InternalDomains : scopes,
            validUntil);
    }

    private void RequireSignature(XmlElement root)
    {
        if (settings.MetadataSigner is not { } signer)
        {
            return;
        }

        var signed = new Saml2SignedXml(root, signer, SamlNames.SignatureAlgorithms, SamlNames.Canonicalizations);
        signed.LoadXml(root["Signature", SignedXml.XmlDsigNamespaceUrl] ?? throw new FormatException("It is not signed."));
        if (!signed.CheckSignature())
        {
            throw new FormatException("It is not signed with the key of SAML_METADATA_CERT, or was changed since.");
        }
    }

    private sealed record Copy(SamlProvider Provider, DateTimeOffset ReadAt);
}

using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Uar.Core.Platform.Settings;

namespace Uar.Server.Settings;

/// <summary>
/// Checks the HTTPS certificate early. Kestrel reads it only when it begins to listen, and then fails with a stack trace.
/// </summary>
internal static class HttpsSettings
{
    private const string Default = "Certificates:Default";
    private const string PathName = "Kestrel__Certificates__Default__Path";
    private const string ServerUsage = "1.3.6.1.5.5.7.3.1";

    /// <returns>
    /// Kestrel's section, with the certificate's paths resolved against the current folder, like those of other settings.
    /// </returns>
    public static IConfiguration Read(SettingReader read, IConfiguration kestrel, IReadOnlyList<string> urls)
    {
        string? FileOf(string key) => read.Parse($"Kestrel:{Default}:{key}", Path.GetFullPath);
        var (file, keyFile) = (FileOf("Path"), FileOf("KeyPath"));
        if (file is not null && ProblemWith(file, keyFile, kestrel[$"{Default}:Password"]) is { } problem)
        {
            read.Problem(PathName, $"cannot be used: {problem}");
        }

        var hasCertificate = file is not null || read.Has($"Kestrel:{Default}:Subject") || kestrel.GetSection("Endpoints").Exists();
        if (!hasCertificate && urls.FirstOrDefault(url => url.StartsWith("https:", StringComparison.Ordinal)) is { } secure)
        {
            read.Problem(PathName, $"is not set, and {secure} needs it. Give a certificate's file, or listen on http:// behind a proxy.");
        }

        return new ConfigurationBuilder().AddConfiguration(kestrel)
            .AddInMemoryCollection([new($"{Default}:Path", file), new($"{Default}:KeyPath", keyFile)]).Build();
    }

    private static string? ProblemWith(string file, string? keyFile, string? password)
    {
        try
        {
            using var certificate = keyFile is null ? X509CertificateLoader.LoadPkcs12(File.ReadAllBytes(file), password)
                : password is null ? X509Certificate2.CreateFromPemFile(file, keyFile)
                : X509Certificate2.CreateFromEncryptedPemFile(file, password, keyFile);
            var usages = certificate.Extensions.OfType<X509EnhancedKeyUsageExtension>().FirstOrDefault()?.EnhancedKeyUsages;
            return !certificate.HasPrivateKey ? "It holds no private key."
                : usages is not null && usages[ServerUsage] is null ? "It is not issued for servers."
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error.Message;
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            return keyFile is null
                ? "It is no PFX file, or its Password is wrong. A PEM file needs a KeyPath too."
                : "It must be a PEM file, with its own key in KeyPath, and that key's Password if it has one.";
        }
    }
}

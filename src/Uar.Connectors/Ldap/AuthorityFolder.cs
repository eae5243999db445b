using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Uar.Connectors.Ldap;

/// <summary>
/// A private temporary folder with the certificates of a CA file, because the LDAP library accepts authorities only as a folder.
/// </summary>
public sealed class AuthorityFolder(string caFile) : IDisposable
{
    private readonly Lock _lock = new();
    private DirectoryInfo? _folder;

    /// <summary>Makes the folder, also when a cleaner of temporary files has removed it.</summary>
    public string Prepare()
    {
        lock (_lock)
        {
            if (_folder is null || !Directory.Exists(_folder.FullName) || !_folder.EnumerateFiles().Any())
            {
                _folder = Directory.CreateTempSubdirectory("uar-ca-");
                foreach (var namesakes in CertificateCheck.ReadAuthorities(caFile).GroupBy(authority => HashOf(authority.SubjectName)))
                {
                    foreach (var (number, authority) in namesakes.Index())
                    {
                        File.WriteAllText(Path.Combine(_folder.FullName, $"{namesakes.Key:x8}.{number}"), authority.ExportCertificatePem());
                    }
                }
            }

            return _folder.FullName;
        }
    }

    public void Dispose()
    {
        if (Directory.Exists(_folder?.FullName))
        {
            _folder.Delete(recursive: true);
        }
    }

    /// <summary>
    /// The subject hash that <c>openssl rehash</c> uses as a file name. With OpenSSL, the library reads only files named that way.
    /// </summary>
    [SuppressMessage("Security", "CA5350", Justification = "The hash is a file name that OpenSSL prescribes; it protects nothing.")]
    private static uint HashOf(X500DistinguishedName subject)
    {
        var canonical = new AsnWriter(AsnEncodingRules.DER);
        foreach (var part in subject.EnumerateRelativeDistinguishedNames(reversed: false).Where(part => !part.HasMultipleElements))
        {
            var words = (part.GetSingleElementValue() ?? "").Split([' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
            var value = string.Concat(
                string.Join(' ', words).Select(letter => char.IsAscii(letter) ? char.ToLowerInvariant(letter) : letter));
            using (canonical.PushSetOf())
            using (canonical.PushSequence())
            {
                canonical.WriteObjectIdentifier(part.GetSingleElementType().Value!);
                canonical.WriteCharacterString(UniversalTagNumber.UTF8String, value);
            }
        }

        return BinaryPrimitives.ReadUInt32LittleEndian(SHA1.HashData(canonical.Encode()));
    }
}

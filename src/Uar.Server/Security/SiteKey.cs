using System.Security.Cryptography;
using System.Text;

namespace Uar.Server.Security;

/// <summary>The one secret that stays out of the database. Each use gets a key of its own, derived from it.</summary>
public sealed class SiteKey(string secret)
{
    /// <summary>In the data folder, when the settings give no secret.</summary>
    public const string FileName = "encryption-secret";

    /// <summary>The purpose of the key that signs the audit log.</summary>
    public const string Audit = "audit";

    /// <summary>The name of the site fact that holds the <see cref="Fingerprint"/> of the key used at the last start.</summary>
    public const string Fact = "site-key";

    public const string AnotherKey =
        "ENCRYPTION_SECRET is not set, and this database is kept with another key than this node's. Set it on every node, to the site's "
        + $"secret or to the text of {FileName} in the first node's data folder.";

    public string Fingerprint => Convert.ToHexStringLower(For("fingerprint"));

    public byte[] For(string purpose) =>
        HKDF.DeriveKey(HashAlgorithmName.SHA256, Encoding.UTF8.GetBytes(secret), outputLength: 32, info: Encoding.UTF8.GetBytes(purpose));
}

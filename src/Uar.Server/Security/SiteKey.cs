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

    public byte[] For(string purpose) =>
        HKDF.DeriveKey(HashAlgorithmName.SHA256, Encoding.UTF8.GetBytes(secret), outputLength: 32, info: Encoding.UTF8.GetBytes(purpose));
}

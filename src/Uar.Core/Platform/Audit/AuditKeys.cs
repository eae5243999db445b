using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Uar.Core.Platform.Audit;

/// <summary>Makes and checks the audit log's keyed hashes, written as <c>keyId.hash</c>. The hashed fields are a stored format.</summary>
/// <param name="keys">The signing key, then former keys. Called at first use, because the call may create the site's secret.</param>
public sealed class AuditKeys(Func<IEnumerable<byte[]>> keys)
{
    /// <summary>The length of every hash: the key's id, a dot, and 32 bytes in hex.</summary>
    public const int HashLength = IdLength + 1 + 64;

    private const int IdLength = 8;

    private readonly Lazy<Key[]> _keys = new(() => [.. keys().Select(key => new Key(key))]);

    private Key Current => _keys.Value[0];

    /// <summary>True for a well-formed hash by a key that this site does not have.</summary>
    public bool IsForeign(string? hash) => hash is { Length: > IdLength } && hash[IdLength] == '.' && KeyOf(hash) is null;

    public string SignatureOf(AuditEvent entry) => Sign(Current, entry);

    public bool IsGenuine(AuditEvent entry) => KeyOf(entry.Signature) is { } key && Same(Sign(key, entry), entry.Signature);

    /// <param name="digest">The SHA-256 of a file of evidence, in hex.</param>
    public string SignatureOfFile(string digest) => Current.Hash("evidence", digest);

    public bool IsSignatureOfFile(string digest, string signature) =>
        KeyOf(signature) is { } key && Same(key.Hash("evidence", digest), signature);

    public string SealOf(AuditEvent entry, string link) => Seal(Current, entry, link);

    public bool Follows(AuditEvent entry, string link) => KeyOf(entry.Seal) is { } key && Same(Seal(key, entry, link), entry.Seal);

    /// <summary>
    /// The value from which the next seal is made. Only the newest is stored, so someone without the key cannot cut the chain back to an
    /// earlier event.
    /// </summary>
    public string LinkAfter(string seal) => KeyOf(seal)!.Hash("link", seal);

    private static string Sign(Key key, AuditEvent entry) => key.Hash(
        "event", entry.Uid, entry.Type, Text(entry.At.UtcTicks), entry.Actor, entry.OnBehalfOf, entry.TargetKind, entry.TargetId,
        entry.Before, entry.After, entry.Channel, entry.Address, entry.TraceId);

    private static string Seal(Key key, AuditEvent entry, string link) =>
        key.Hash("seal", link, Text(entry.Sequence), Text(entry.Id), entry.Signature);

    private static string? Text(long? number) => number?.ToString(CultureInfo.InvariantCulture);

    private static bool Same(string made, string? stored) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(made), Encoding.UTF8.GetBytes(stored ?? ""));

    private Key? KeyOf(string? hash) => Array.Find(_keys.Value, key => hash?.StartsWith(key.Id, StringComparison.Ordinal) == true);

    private sealed class Key(byte[] secret)
    {
        public string Id { get; } = Convert.ToHexStringLower(HMACSHA256.HashData(secret, "id"u8))[..IdLength];

        /// <summary>Each part is prefixed with its length, so that moving text between fields changes the hash.</summary>
        public string Hash(params ReadOnlySpan<string?> parts)
        {
            using var message = new MemoryStream();
            Span<byte> length = stackalloc byte[sizeof(int)];
            foreach (var part in parts)
            {
                var bytes = Encoding.UTF8.GetBytes(part ?? "");
                BinaryPrimitives.WriteInt32BigEndian(length, part is null ? -1 : bytes.Length);
                message.Write(length);
                message.Write(bytes);
            }

            return $"{Id}.{Convert.ToHexStringLower(HMACSHA256.HashData(secret, message.ToArray()))}";
        }
    }
}

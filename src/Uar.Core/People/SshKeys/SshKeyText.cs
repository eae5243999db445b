using System.Buffers.Binary;
using System.Buffers.Text;
using System.Numerics;
using System.Security.Cryptography;
using System.Text;
using Uar.Core.Platform.Errors;

namespace Uar.Core.People.SshKeys;

/// <summary>Reads one line of a <c>.pub</c> file. No message repeats the text, as it could be a private key.</summary>
internal sealed record SshKeyText(string Key, string Fingerprint, string? Comment)
{
    public const string Field = "key";

    private const int Longest = 4000;
    private const int FewestRsaBits = 2048;

    /// <summary>The number of fields in the binary form of each key type. The first field is the type's name.</summary>
    private static readonly Dictionary<string, int> PartsOfType = new()
    {
        ["ssh-ed25519"] = 2,
        ["ecdsa-sha2-nistp256"] = 3,
        ["ecdsa-sha2-nistp384"] = 3,
        ["ecdsa-sha2-nistp521"] = 3,
        ["sk-ssh-ed25519@openssh.com"] = 3,
        ["sk-ecdsa-sha2-nistp256@openssh.com"] = 4,
        ["ssh-rsa"] = 3,
    };

    public static SshKeyText Read(string? typed)
    {
        if (typed?.Contains("PRIVATE KEY", StringComparison.Ordinal) == true
            || typed?.Contains("Private-Lines", StringComparison.Ordinal) == true)
        {
            throw Fault("That is a private key. Keep it to yourself, and paste the file whose name ends in .pub.");
        }

        var text = UserText.Required(typed, Field, Longest, "Paste your public key.");
        if (text.Contains("BEGIN SSH2", StringComparison.Ordinal))
        {
            throw Fault("That is PuTTY's format. In PuTTYgen, copy the box \"Public key for pasting into OpenSSH authorized_keys file\".");
        }

        var words = text.Split((char[]?)null, 3, StringSplitOptions.RemoveEmptyEntries);
        if (words is not [var type, var encoded, ..] || !PartsOfType.TryGetValue(type, out var count))
        {
            throw Fault("A public key starts with ssh-ed25519, ssh-rsa, ecdsa-sha2 or sk-. Paste the one line of your .pub file.");
        }

        var bytes = Base64.IsValid(encoded) ? Convert.FromBase64String(encoded) : [];
        if (PartsOf(bytes) is not { } parts || parts.Count != count || Encoding.ASCII.GetString(parts[0]) != type)
        {
            throw Fault("This key is cut off, or broken by a line end. Copy it again, whole.");
        }

        if (type == "ssh-rsa" && new BigInteger(parts[2], isUnsigned: true, isBigEndian: true).GetBitLength() < FewestRsaBits)
        {
            throw Fault($"An RSA key needs at least {FewestRsaBits} bits. Make a new key with ssh-keygen -t ed25519.");
        }

        return text.Contains('\n')
            ? throw Fault("Add one key at a time, on one line.")
            : new SshKeyText(
                $"{type} {Convert.ToBase64String(bytes)}",
                $"SHA256:{Convert.ToBase64String(SHA256.HashData(bytes)).TrimEnd('=')}",
                UserText.Optional(words.ElementAtOrDefault(2), Field, 200));
    }

    /// <summary>Splits a key's binary form into its length-prefixed fields. Null when it is malformed or cut off.</summary>
    private static List<byte[]>? PartsOf(ReadOnlySpan<byte> bytes)
    {
        var parts = new List<byte[]>();
        while (BinaryPrimitives.TryReadInt32BigEndian(bytes, out var length) && length > 0 && length <= bytes.Length - sizeof(int))
        {
            parts.Add([.. bytes.Slice(sizeof(int), length)]);
            bytes = bytes[(sizeof(int) + length)..];
        }

        return bytes.IsEmpty ? parts : null;
    }

    private static RefusalException Fault(string message) => RefusalException.Invalid(Field, message);
}

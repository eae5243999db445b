using System.Buffers.Binary;
using System.DirectoryServices.Protocols;
using Uar.Connectors.Ldap;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.ActiveDirectory;

/// <summary>The filters and attributes that only Active Directory has.</summary>
internal static class AdText
{
    public const string IsGroup = "(objectClass=group)";

    /// <summary>Matches user accounts only. objectClass=user would match computers too.</summary>
    public const string IsPerson = "(sAMAccountType=805306368)";

    public static string Id(this SearchResultEntry entry) => new Guid(entry.Bytes("objectGUID")).ToString();

    public static byte[] Bytes(this SearchResultEntry entry, string attribute) =>
        (byte[]?)entry.Attributes[attribute]?.GetValues(typeof(byte[]))[0] ?? throw entry.Hidden(attribute);

    /// <summary>The security identifier, as the issuer's part (<c>S-1-5-21-…</c>) and the number within it.</summary>
    public static (string Issuer, uint Number) Sid(this SearchResultEntry entry)
    {
        var bytes = entry.Bytes("objectSid");
        var parts = bytes.Skip(8).Chunk(4).Select(part => BinaryPrimitives.ReadUInt32LittleEndian(part)).ToList();
        return ($"S-1-{bytes[7]}-{string.Join('-', parts[..^1])}", parts[^1]);
    }

    public static Exception Hidden(this SearchResultEntry entry, string attribute) =>
        Outage($"it withholds {attribute} of {entry.DistinguishedName}. Let the account in LDAP_BIND_DN read it.");

    public static OutageException Outage(string cause) => new(LdapSettings.Title, cause);
}

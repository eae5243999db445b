using System.DirectoryServices.Protocols;
using Uar.Connectors.Ldap;

namespace Uar.Connectors.OpenLdap;

internal static class EntryIds
{
    /// <summary>The entry's entryUUID, which survives a rename and a move.</summary>
    public static string IdOf(this LdapClient client, SearchResultEntry entry) => entry.Text("entryUUID")
        ?? throw client.Server.Outage(
            $"it withholds entryUUID of {entry.DistinguishedName}. Let the account in {client.Server.Names.BindDn} read it.");
}

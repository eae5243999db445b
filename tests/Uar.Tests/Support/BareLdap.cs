using System.DirectoryServices.Protocols;
using System.Net;
using Uar.Connectors.Ldap;

namespace Uar.Tests.Support;

/// <summary>A connection to the Samba domain that does not go through the product's client.</summary>
internal static class BareLdap
{
    public static LdapConnection Connect(Uri server, string caFile, string name, string password)
    {
        // The end of a child process is signalled to the pool thread that started it, which may by then be waiting for an answer.
        LdapRestartOption.Resume();
        var connection = new LdapConnection(new LdapDirectoryIdentifier(server.Host, server.Port))
        {
            AuthType = AuthType.Basic,
            AutoBind = false,
        };
        connection.SessionOptions.ProtocolVersion = 3;
        connection.SessionOptions.ReferralChasing = ReferralChasingOptions.None;
        connection.SessionOptions.SecureSocketLayer = true;
        if (!OperatingSystem.IsWindows())
        {
            connection.SessionOptions.TrustedCertificatesDirectory = Path.GetDirectoryName(caFile);
            connection.SessionOptions.StartNewTlsSessionContext();
        }

        connection.Bind(new NetworkCredential(name, password));
        return connection;
    }
}

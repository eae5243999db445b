using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;

namespace Uar.Connectors.Ldap;

/// <summary>
/// Tests a server with a TLS handshake, without the LDAP library. Unlike the library, it can time out, and it tells a bad certificate from
/// an unreachable server.
/// </summary>
internal sealed class LdapProbe(LdapServer server)
{
    private readonly Lock _lock = new();
    private Task<string?>? _running;

    /// <summary>What is wrong; null when the handshake works. Callers at the same time share one handshake.</summary>
    public Task<string?> FindFaultAsync()
    {
        lock (_lock)
        {
            return _running is { IsCompleted: false } ? _running : _running = ShakeHandsAsync();
        }
    }

    private async Task<string?> ShakeHandsAsync()
    {
        var check = new CertificateCheck(server.CaFile, server.Names.CaFile);
        using var limit = new CancellationTokenSource(server.Timeout);
        using var socket = new TcpClient();
        try
        {
            await socket.ConnectAsync(server.Host, server.Port, limit.Token);
            if (!server.UsesTls)
            {
                return null;
            }

            await using var tls = new SslStream(socket.GetStream(), leaveInnerStreamOpen: false, check.Accepts);
            await tls.AuthenticateAsClientAsync(new SslClientAuthenticationOptions { TargetHost = server.Host }, limit.Token);
            return null;
        }
        catch (SocketException error)
        {
            return $"{server.Url} cannot be reached ({error.Message}). Check {server.Names.Url}, DNS and the firewall.";
        }
        catch (OperationCanceledException)
        {
            return $"{server.Url} is silent. Check the server and the firewall.";
        }
        catch (Exception error) when (error is AuthenticationException or IOException)
        {
            return check.Fault is { } fault
                ? $"{server.Url} was reached, but {fault}"
                : $"{server.Url} was reached, but broke off TLS. Check that the port serves LDAPS and has a certificate.";
        }
    }
}

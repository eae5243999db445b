using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;

namespace Uar.Connectors.ActiveDirectory;

/// <summary>
/// A TLS handshake without the LDAP library. Unlike the library it can be given up, and it tells a wrong certificate from a
/// server that is away.
/// </summary>
internal sealed class LdapProbe(LdapSettings settings)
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
        var check = new CertificateCheck(settings.CaFile, "LDAP_CA_FILE");
        using var limit = new CancellationTokenSource(settings.Timeout);
        using var socket = new TcpClient();
        try
        {
            await socket.ConnectAsync(settings.Host, settings.Port, limit.Token);
            await using var tls = new SslStream(socket.GetStream(), leaveInnerStreamOpen: false, check.Accepts);
            await tls.AuthenticateAsClientAsync(new SslClientAuthenticationOptions { TargetHost = settings.Host }, limit.Token);
            return null;
        }
        catch (SocketException error)
        {
            return $"{settings.Url} cannot be reached ({error.Message}). Check LDAP_URL, DNS and the firewall.";
        }
        catch (OperationCanceledException)
        {
            return $"{settings.Url} is silent. Check the server and the firewall.";
        }
        catch (Exception error) when (error is AuthenticationException or IOException)
        {
            return check.Fault is { } fault
                ? $"{settings.Url} was reached, but {fault}"
                : $"{settings.Url} was reached, but broke off TLS. Check that the port serves LDAPS and has a certificate.";
        }
    }
}

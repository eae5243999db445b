using System.DirectoryServices.Protocols;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Telemetry;

namespace Uar.Connectors.Ldap;

internal delegate DirectoryResponse Send(DirectoryRequest request);

/// <summary>A pool of connections to one server over verified LDAPS. Any failure to get a complete answer is an outage.</summary>
internal sealed class LdapConnections : IDisposable
{
    private const int InvalidCredentials = 49;

    private readonly IdleConnections<LdapConnection> _idle = new(TimeSpan.FromMinutes(2));
    private readonly LdapServer _server;
    private readonly AuthorityFolder? _authorities;
    private readonly LdapProbe _probe;
    private readonly LdapThreads _threads;

    public LdapConnections(LdapServer server, AuthorityFolder? authorities)
    {
        (_server, _authorities, _probe) = (server, authorities, new LdapProbe(server));
        _threads = new LdapThreads(server, _probe);
    }

    public static bool IsWrongPassword(Exception? error) => error is LdapException { ErrorCode: InvalidCredentials };

    public void Dispose() => _idle.Dispose();

    public Task<T> AsServiceAsync<T>(string operation, Func<Send, T> work, bool repeatable, CancellationToken ct) => RunAsync(
        operation,
        leftBehind =>
        {
            if (_idle.Take() is { } used)
            {
                try
                {
                    return Use(used, work, leftBehind);
                }
                catch (LdapException) when (repeatable)
                {
                    // The server may have restarted, which ends every open connection.
                    _idle.Clear();
                }
            }

            return Use(OpenAsService(), work, leftBehind);
        },
        ct);

    private T Use<T>(LdapConnection connection, Func<Send, T> work, CancellationToken leftBehind)
    {
        var result = Exchange(connection, work, leftBehind);
        _idle.Return(connection);
        return result;
    }

    /// <summary>Closes the connection when the work fails.</summary>
    public static T Exchange<T>(LdapConnection connection, Func<Send, T> work, CancellationToken leftBehind)
    {
        try
        {
            return work(request =>
            {
                leftBehind.ThrowIfCancellationRequested();
                try
                {
                    return connection.SendRequest(request);
                }
                catch (DirectoryOperationException refusal) when (refusal.Response is not null)
                {
                    return refusal.Response;
                }
            });
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    public async Task<T> RunAsync<T>(string operation, Func<CancellationToken, T> call, CancellationToken ct)
    {
        try
        {
            return await Traces.CallAsync($"ldap {operation}", () => _threads.RunAsync(call, ct));
        }
        catch (OutageException)
        {
            _idle.Clear();
            throw;
        }
        catch (DirectoryException error)
        {
            // The library says "server unavailable" for a closed port and for a wrong certificate alike.
            _idle.Clear();
            throw _server.Outage(
                await _probe.FindFaultAsync().WaitAsync(ct) ?? $"the call to {_server.Url} failed: {error.Message}", error);
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException)
        {
            throw _server.Outage("OpenLDAP's client library is missing. Install it (libldap-2.5-0 on Debian 12).", error);
        }
    }

    public LdapConnection OpenAsService()
    {
        var name = _server.BindName;
        try
        {
            return Open(name, _server.Password);
        }
        catch (LdapException error) when (IsWrongPassword(error))
        {
            throw _server.Outage(
                $"it refuses the service account {name} ({error.ServerErrorMessage}). Check {_server.Names.BindDn} and "
                    + $"{_server.Names.Password}, and that the account is not disabled, locked or expired.",
                error);
        }
    }

    public LdapConnection Open(string name, string password)
    {
        LdapRestartOption.Resume();
        var connection = new LdapConnection(new LdapDirectoryIdentifier(_server.Host, _server.Port))
        {
            AuthType = AuthType.Basic,
            AutoBind = false,
            Timeout = _server.Timeout,
        };
        try
        {
            var options = connection.SessionOptions;
            options.ProtocolVersion = 3;
            options.ReferralChasing = ReferralChasingOptions.None;
            options.SecureSocketLayer = _server.UsesTls;
            if (_server.UsesTls && _authorities is not null && !OperatingSystem.IsWindows())
            {
                options.TrustedCertificatesDirectory = _authorities.Prepare();
                options.StartNewTlsSessionContext();
            }

            connection.Bind(new NetworkCredential(name, password));
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }
}

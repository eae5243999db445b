using System.DirectoryServices.Protocols;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Telemetry;

namespace Uar.Connectors.Ldap;

/// <summary>Connections to one server over verified LDAPS. Whatever keeps a whole answer from arriving is an outage.</summary>
internal sealed partial class LdapClient : IDisposable
{
    public const int ValuesInOneFilter = 100;

    private const int InvalidCredentials = 49;

    private readonly IdleConnections<LdapConnection> _idle = new(TimeSpan.FromMinutes(2));
    private readonly LdapServer _server;
    private readonly AuthorityFolder? _authorities;
    private readonly LdapProbe _probe;
    private readonly LdapThreads _threads;

    public LdapClient(LdapServer server)
    {
        _server = server;
        _authorities = server.CaFile is null ? null : new AuthorityFolder(server.CaFile);
        _probe = new LdapProbe(server);
        _threads = new LdapThreads(server, _probe);
    }

    private delegate DirectoryResponse Send(DirectoryRequest request);

    public LdapServer Server => _server;

    /// <summary>Null when the password is right; else Active Directory's code for the reason, such as <c>533</c>.</summary>
    public Task<string?> TryBindAsync(string dn, string password, CancellationToken ct) => RunAsync(
        "bind",
        _ =>
        {
            try
            {
                Open(dn, password).Dispose();
                return null;
            }
            catch (LdapException error) when (error.ErrorCode == InvalidCredentials)
            {
                return (string?)BindReason().Match(error.ServerErrorMessage ?? "").Groups[1].Value;
            }
        },
        ct);

    /// <summary>The entry, if it exists and matches.</summary>
    public async Task<SearchResultEntry?> ReadAsync(string dn, string filter, string[] attributes, CancellationToken ct)
    {
        var request = new SearchRequest(dn, filter, SearchScope.Base, attributes);
        var response = await AsServiceAsync("read", send => send(request), repeatable: true, ct);
        return response switch
        {
            SearchResponse { ResultCode: ResultCode.Success } found => found.Entries.Cast<SearchResultEntry>().SingleOrDefault(),
            { ResultCode: ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax or ResultCode.Referral } => null,
            _ => throw _server.Outage($"reading {dn} failed: {response.Explain()}"),
        };
    }

    /// <param name="setting">The one that names it.</param>
    public async Task RequireEntryAsync(string dn, string setting, CancellationToken ct) =>
        _ = await ReadAsync(dn, LdapText.Anything, LdapText.NoAttributes, ct)
            ?? throw _server.Outage($"it has no {dn}, or hides it from the service account. Check {setting}.");

    /// <summary>Every match below the base, never a part of them.</summary>
    public Task<List<SearchResultEntry>> SearchAsync(string baseDn, string filter, string[] attributes, CancellationToken ct) =>
        AsServiceAsync(
            "search", send => ReadPages(send, new SearchRequest(baseDn, filter, SearchScope.Subtree, attributes)), repeatable: true, ct);

    /// <summary>The entries of a kind that match any of many filters, in few searches.</summary>
    public async Task<List<SearchResultEntry>> SearchAnyAsync(
        string baseDn, string kind, IEnumerable<string> alternatives, string[] attributes, CancellationToken ct)
    {
        var entries = new List<SearchResultEntry>();
        foreach (var some in alternatives.Distinct().Chunk(ValuesInOneFilter))
        {
            entries.AddRange(await SearchAsync(baseDn, LdapText.All(LdapText.Any(some), kind), attributes, ct));
        }

        return [.. entries.DistinctBy(entry => entry.DistinguishedName)];
    }

    /// <summary>
    /// For more matches than fit into one time-out: each page has its own. The server's cookie holds for one connection only.
    /// </summary>
    public async IAsyncEnumerable<List<SearchResultEntry>> SearchByPageAsync(
        string baseDn, string filter, string[] attributes, [EnumeratorCancellation] CancellationToken ct)
    {
        var request = new SearchRequest(baseDn, filter, SearchScope.Subtree, attributes);
        var page = AskForPages(request);
        LdapConnection? resting = null;
        try
        {
            do
            {
                // During the call the connection is its thread's, which may be left behind with it.
                var earlier = resting;
                resting = null;
                (resting, var entries) = await RunAsync(
                    "search",
                    leftBehind =>
                    {
                        var connection = earlier ?? OpenAsService();
                        return (connection, Exchange(connection, send => ReadPage(send, request, page), leftBehind));
                    },
                    ct);
                yield return entries;
            }
            while (page.Cookie.Length > 0);
        }
        finally
        {
            resting?.Dispose();
        }
    }

    /// <summary>The answer, which may be a refusal.</summary>
    public async Task<DirectoryResponse> WriteAsync(DirectoryRequest request, bool repeatable, CancellationToken ct)
    {
        var operation = request switch { AddRequest => "add", DeleteRequest => "delete", CompareRequest => "compare", _ => "modify" };
        var response = await AsServiceAsync(operation, send => send(request), repeatable, ct);
        return response.ResultCode
            is ResultCode.Busy or ResultCode.Unavailable or ResultCode.OperationsError or ResultCode.TimeLimitExceeded
            ? throw _server.Outage($"it cannot write at the moment: {response.Explain()}")
            : response;
    }

    /// <summary>Throws unless the write succeeded, or the answer says that it was so already.</summary>
    public void Require(string deed, DirectoryResponse response, params ResultCode[] alreadyDone)
    {
        if (response.ResultCode != ResultCode.Success && !alreadyDone.Contains(response.ResultCode))
        {
            throw Refusal(deed, response);
        }
    }

    public DirectoryRefusedException Refusal(string deed, DirectoryResponse response)
    {
        var advice = response.ResultCode switch
        {
            ResultCode.InsufficientAccessRights => $" Give this right to the account in {_server.Names.BindDn}.",
            ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax or ResultCode.Referral => " Check that the group or folder exists.",
            _ => "",
        };
        return new($"{_server.Title} refused to {deed} ({response.Explain()}).{advice}");
    }

    public void Dispose()
    {
        _idle.Dispose();
        _authorities?.Dispose();
    }

    private List<SearchResultEntry> ReadPage(Send send, SearchRequest request, PageResultRequestControl page)
    {
        var response = send(request);
        if (response is not SearchResponse { ResultCode: ResultCode.Success } found)
        {
            throw _server.Outage(response.ResultCode is ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax or ResultCode.Referral
                ? $"it has no {request.DistinguishedName}. Check {_server.Names.Bases}."
                : $"a search below {request.DistinguishedName} stopped: {response.Explain()}");
        }

        page.Cookie = found.Controls.OfType<PageResultResponseControl>().SingleOrDefault()?.Cookie ?? [];
        return [.. found.Entries.Cast<SearchResultEntry>()];
    }

    private PageResultRequestControl AskForPages(SearchRequest request)
    {
        var page = new PageResultRequestControl(_server.PageSize);
        request.Controls.Add(page);
        request.Controls.Add(new DomainScopeControl { IsCritical = false });
        return page;
    }

    private List<SearchResultEntry> ReadPages(Send send, SearchRequest request)
    {
        var page = AskForPages(request);
        var entries = new List<SearchResultEntry>();
        do
        {
            entries.AddRange(ReadPage(send, request, page));
        }
        while (page.Cookie.Length > 0);
        return entries;
    }

    [GeneratedRegex(@"\bdata ([0-9a-f]+)")]
    private static partial Regex BindReason();

    private Task<T> AsServiceAsync<T>(string operation, Func<Send, T> work, bool repeatable, CancellationToken ct) => RunAsync(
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
    private static T Exchange<T>(LdapConnection connection, Func<Send, T> work, CancellationToken leftBehind)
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

    private async Task<T> RunAsync<T>(string operation, Func<CancellationToken, T> call, CancellationToken ct)
    {
        if (_server.Problems.Count > 0)
        {
            throw _server.Outage(string.Join(' ', _server.Problems));
        }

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

    private LdapConnection OpenAsService()
    {
        var name = _server.BindName;
        try
        {
            return Open(name, _server.Password);
        }
        catch (LdapException error) when (error.ErrorCode == InvalidCredentials)
        {
            throw _server.Outage(
                $"it refuses the service account {name} ({error.ServerErrorMessage}). Check {_server.Names.BindDn} and "
                    + $"{_server.Names.Password}, and that the account is not disabled, locked or expired.",
                error);
        }
    }

    private LdapConnection Open(string name, string password)
    {
        InterruptedWaits.Resume();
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

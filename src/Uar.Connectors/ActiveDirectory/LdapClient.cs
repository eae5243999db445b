using System.DirectoryServices.Protocols;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Telemetry;
using static Uar.Connectors.ActiveDirectory.LdapThreads;

namespace Uar.Connectors.ActiveDirectory;

/// <summary>Connections to the directory over verified LDAPS. Whatever keeps a whole answer from arriving is an outage.</summary>
internal sealed partial class LdapClient : IDisposable
{
    private const int InvalidCredentials = 49;

    private readonly IdleConnections<LdapConnection> _idle = new(TimeSpan.FromMinutes(2));
    private readonly LdapSettings _settings;
    private readonly IReadOnlyList<string> _problems;
    private readonly AuthorityFolder? _authorities;
    private readonly LdapProbe _probe;
    private readonly LdapThreads _threads;

    public LdapClient(LdapSettings settings)
    {
        _settings = settings;
        _problems = settings.Problems();
        _authorities = settings.CaFile is null ? null : new AuthorityFolder(settings.CaFile);
        _probe = new LdapProbe(settings);
        _threads = new LdapThreads(settings, _probe);
    }

    private delegate DirectoryResponse Send(DirectoryRequest request);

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
            _ => throw Outage($"reading {dn} failed: {response.Explain()}"),
        };
    }

    /// <summary>Every match below the base, never a part of them.</summary>
    public Task<List<SearchResultEntry>> SearchAsync(string baseDn, string filter, string[] attributes, CancellationToken ct) =>
        AsServiceAsync("search", send => ReadPages(send, new SearchRequest(baseDn, filter, SearchScope.Subtree, attributes)), repeatable: true, ct);

    /// <summary>For more matches than fit into one time-out: each page has its own. The server's cookie holds for one connection only.</summary>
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
        var operation = request switch { AddRequest => "add", DeleteRequest => "delete", _ => "modify" };
        var response = await AsServiceAsync(operation, send => send(request), repeatable, ct);
        return response.ResultCode
            is ResultCode.Busy or ResultCode.Unavailable or ResultCode.OperationsError or ResultCode.TimeLimitExceeded
            ? throw Outage($"it cannot write at the moment: {response.Explain()}")
            : response;
    }

    public void Dispose()
    {
        _idle.Dispose();
        _authorities?.Dispose();
    }

    private static List<SearchResultEntry> ReadPage(Send send, SearchRequest request, PageResultRequestControl page)
    {
        var response = send(request);
        if (response is not SearchResponse { ResultCode: ResultCode.Success } found)
        {
            throw Outage(response.ResultCode is ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax or ResultCode.Referral
                ? $"it has no {request.DistinguishedName}. Check LDAP_SEARCH_BASE and LDAP_GROUPSEARCH."
                : $"a search below {request.DistinguishedName} stopped: {response.Explain()}");
        }

        page.Cookie = found.Controls.OfType<PageResultResponseControl>().SingleOrDefault()?.Cookie ?? [];
        return [.. found.Entries.Cast<SearchResultEntry>()];
    }

    private PageResultRequestControl AskForPages(SearchRequest request)
    {
        var page = new PageResultRequestControl(_settings.PageSize);
        request.Controls.Add(page);
        request.Controls.Add(new DomainScopeControl());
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
        if (_problems.Count > 0)
        {
            throw Outage(string.Join(' ', _problems));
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
            throw Outage(await _probe.FindFaultAsync().WaitAsync(ct) ?? $"the call to {_settings.Url} failed: {error.Message}", error);
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException)
        {
            throw Outage("OpenLDAP's client library is missing. Install it (libldap-2.5-0 on Debian 12).", error);
        }
    }

    private LdapConnection OpenAsService()
    {
        var name = _settings.BindDn.AsSpan().ContainsAny('=', '@', '\\') ? _settings.BindDn : $"{_settings.BindDn}@{_settings.Domain}";
        try
        {
            return Open(name, _settings.BindPassword);
        }
        catch (LdapException error) when (error.ErrorCode == InvalidCredentials)
        {
            throw Outage(
                $"it refuses the service account {name} ({error.ServerErrorMessage}). Check LDAP_BIND_DN and LDAP_BIND_PASSWORD, "
                    + "and that the account is not disabled, locked or expired.",
                error);
        }
    }

    private LdapConnection Open(string name, string password)
    {
        InterruptedWaits.Resume();
        var connection = new LdapConnection(new LdapDirectoryIdentifier(_settings.Host, _settings.Port))
        {
            AuthType = AuthType.Basic,
            AutoBind = false,
            Timeout = _settings.Timeout,
        };
        try
        {
            var options = connection.SessionOptions;
            options.ProtocolVersion = 3;
            options.ReferralChasing = ReferralChasingOptions.None;
            options.SecureSocketLayer = true;
            if (_authorities is not null && !OperatingSystem.IsWindows())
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

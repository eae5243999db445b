using System.DirectoryServices.Protocols;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Telemetry;

namespace Uar.Connectors.Ldap;

/// <summary>Reads, searches and writes one directory. An incomplete result is an error, never returned as if it were complete.</summary>
internal sealed partial class LdapClient(LdapServer server) : IDisposable
{
    public const int ValuesInOneFilter = 100;

    private readonly LdapFailover _failover = new(server);

    public LdapServer Server => server;

    /// <summary>Null when the password is right; else Active Directory's code for the reason, such as <c>533</c>.</summary>
    public Task<string?> TryBindAsync(string dn, string password, CancellationToken ct) =>
        _failover.RunAsync(connections => connections.RunAsync("bind", _ => TryBind(connections, dn, password), ct), repeatable: true, ct);

    /// <summary>The entry, if it exists and matches.</summary>
    public async Task<SearchResultEntry?> ReadAsync(string dn, string filter, string[] attributes, CancellationToken ct)
    {
        var request = new SearchRequest(dn, filter, SearchScope.Base, attributes);
        var response = await AsServiceAsync("read", send => send(request), repeatable: true, ct);
        return response switch
        {
            SearchResponse { ResultCode: ResultCode.Success } found => found.Entries.Cast<SearchResultEntry>().SingleOrDefault(),
            { ResultCode: ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax or ResultCode.Referral } => null,
            _ => throw server.Outage($"reading {dn} failed: {response.Explain()}"),
        };
    }

    /// <param name="setting">The name of the setting that holds the DN, for the error message.</param>
    public async Task RequireEntryAsync(string dn, string setting, CancellationToken ct) =>
        _ = await ReadAsync(dn, LdapText.Anything, LdapText.NoAttributes, ct)
            ?? throw server.Outage($"it has no {dn}, or hides it from the service account. Check {setting}.");

    /// <summary>All matches below the base, read page by page.</summary>
    public Task<List<SearchResultEntry>> SearchAsync(string baseDn, string filter, string[] attributes, CancellationToken ct) =>
        AsServiceAsync(
            "search", send => ReadPages(send, new SearchRequest(baseDn, filter, SearchScope.Subtree, attributes)), repeatable: true, ct);

    /// <summary>The entries of a kind that match any of many filters, in few searches.</summary>
    public async Task<List<SearchResultEntry>> SearchAnyAsync(
        IReadOnlyList<string> bases, string kind, IEnumerable<string> alternatives, string[] attributes, CancellationToken ct)
    {
        var entries = new List<SearchResultEntry>();
        foreach (var some in alternatives.Distinct().Chunk(ValuesInOneFilter))
        {
            foreach (var baseDn in bases)
            {
                entries.AddRange(await SearchAsync(baseDn, LdapText.All(LdapText.Any(some), kind), attributes, ct));
            }
        }

        return [.. entries.DistinctBy(entry => entry.DistinguishedName)];
    }

    /// <inheritdoc cref="SearchAnyAsync(IReadOnlyList{string}, string, IEnumerable{string}, string[], CancellationToken)"/>
    public Task<List<SearchResultEntry>> SearchAnyAsync(
        string baseDn, string kind, IEnumerable<string> alternatives, string[] attributes, CancellationToken ct) =>
        SearchAnyAsync([baseDn], kind, alternatives, attributes, ct);

    /// <summary>
    /// Streams a large search with a time-out for each page. All pages use one connection, because the paging cookie is tied to it.
    /// </summary>
    public IAsyncEnumerable<List<SearchResultEntry>> SearchByPageAsync(
        IReadOnlyList<string> bases, string filter, string[] attributes, CancellationToken ct) =>
        bases.ToAsyncEnumerable().SelectMany(baseDn => PagesAsync(new SearchRequest(baseDn, filter, SearchScope.Subtree, attributes), ct));

    /// <summary>Sends a write and returns the server's response, which may be a refusal.</summary>
    public async Task<DirectoryResponse> WriteAsync(DirectoryRequest request, bool repeatable, CancellationToken ct)
    {
        var operation = request switch { AddRequest => "add", DeleteRequest => "delete", CompareRequest => "compare", _ => "modify" };
        _failover.NoteWrite();
        var response = await AsServiceAsync(operation, send => send(request), repeatable, ct);
        return response.ResultCode
            is ResultCode.Busy or ResultCode.Unavailable or ResultCode.OperationsError or ResultCode.TimeLimitExceeded
            ? throw server.Outage($"it cannot write at the moment: {response.Explain()}")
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
            ResultCode.InsufficientAccessRights => $" Give this right to the account in {server.Names.BindDn}.",
            ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax or ResultCode.Referral => " Check that the group or folder exists.",
            _ => "",
        };
        return new($"{server.Title} refused to {deed} ({response.Explain()}).{advice}");
    }

    public void Dispose() => _failover.Dispose();

    private static string? TryBind(LdapConnections connections, string dn, string password)
    {
        try
        {
            connections.Open(dn, password).Dispose();
            return null;
        }
        catch (LdapException error) when (LdapConnections.IsWrongPassword(error))
        {
            return BindReason().Match(error.ServerErrorMessage ?? "").Groups[1].Value;
        }
    }

    private async IAsyncEnumerable<List<SearchResultEntry>> PagesAsync(SearchRequest request, [EnumeratorCancellation] CancellationToken ct)
    {
        var page = AskForPages(request);
        (LdapConnections? Of, LdapConnection? Connection) resting = default;
        async Task<List<SearchResultEntry>> ReadNextAsync(LdapConnections connections)
        {
            // The call's thread owns the connection meanwhile, so that a thread abandoned after a time-out keeps it.
            (var earlier, resting) = (resting.Connection, default);
            var (used, entries) = await connections.RunAsync(
                "search",
                leftBehind =>
                {
                    var connection = earlier ?? connections.OpenAsService();
                    return (connection, LdapConnections.Exchange(connection, send => ReadPage(send, request, page), leftBehind));
                },
                ct);
            resting = (connections, used);
            return entries;
        }

        try
        {
            yield return await _failover.RunAsync(ReadNextAsync, repeatable: true, ct);
            while (page.Cookie.Length > 0)
            {
                yield return await ReadNextAsync(resting.Of!);
            }
        }
        finally
        {
            resting.Connection?.Dispose();
        }
    }

    private List<SearchResultEntry> ReadPage(Send send, SearchRequest request, PageResultRequestControl page)
    {
        var response = send(request);
        if (response is not SearchResponse { ResultCode: ResultCode.Success } found)
        {
            throw server.Outage(response.ResultCode is ResultCode.NoSuchObject or ResultCode.InvalidDNSyntax or ResultCode.Referral
                ? $"it has no {request.DistinguishedName}. Check {server.Names.Bases}."
                : $"a search below {request.DistinguishedName} stopped: {response.Explain()}");
        }

        page.Cookie = found.Controls.OfType<PageResultResponseControl>().SingleOrDefault()?.Cookie ?? [];
        return [.. found.Entries.Cast<SearchResultEntry>()];
    }

    private PageResultRequestControl AskForPages(SearchRequest request)
    {
        var page = new PageResultRequestControl(server.PageSize);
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

    private Task<T> AsServiceAsync<T>(string operation, Func<Send, T> work, bool repeatable, CancellationToken ct) =>
        _failover.RunAsync(connections => connections.AsServiceAsync(operation, work, repeatable, ct), repeatable, ct);
}

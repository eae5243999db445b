using System.Collections.Concurrent;
using System.Diagnostics;
using DnsClient;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Ldap;

/// <summary>
/// Chooses among the servers of one directory. All calls go to one of them until it fails, so a read-back goes to the server that took
/// the write, and does not depend on replication.
/// </summary>
internal sealed class LdapFailover(LdapServer server) : IDisposable
{
    private static readonly TimeSpan BeforeGoingBack = TimeSpan.FromMinutes(5);

    /// <summary>Longer than controllers in one site take to replicate.</summary>
    private static readonly TimeSpan AfterLastWrite = TimeSpan.FromSeconds(30);

    private readonly AuthorityFolder? _authorities = server.CaFile is null ? null : new AuthorityFolder(server.CaFile);
    private readonly ConcurrentDictionary<string, LdapConnections> _byUrl = new();
    private volatile IReadOnlyList<string>? _urls;

    // The URL of the server in use after a failover; null while the first server is in use.
    private volatile string? _instead;
    private long _failedAt;
    private long _wroteAt;

    public void NoteWrite() => Volatile.Write(ref _wroteAt, Stopwatch.GetTimestamp());

    /// <param name="repeatable">False for a call that is unsafe to repeat. If it fails, only later calls go to the next server.</param>
    public async Task<T> RunAsync<T>(Func<LdapConnections, Task<T>> call, bool repeatable, CancellationToken ct)
    {
        var urls = await InTurnAsync(ct);
        for (var turn = 0; ; turn++)
        {
            try
            {
                return await call(_byUrl.GetOrAdd(urls[turn], url => new LdapConnections(server with { Url = url }, _authorities)));
            }
            catch (OutageException outage) when (!LdapConnections.IsWrongPassword(outage.InnerException))
            {
                Volatile.Write(ref _failedAt, Stopwatch.GetTimestamp());
                _instead = urls[(turn + 1) % urls.Count];
                if (turn == urls.Count - 1)
                {
                    _urls = null;
                }

                if (!repeatable || turn == urls.Count - 1)
                {
                    throw;
                }
            }
        }
    }

    public void Dispose()
    {
        _byUrl.Values.ToList().ForEach(connections => connections.Dispose());
        _authorities?.Dispose();
    }

    /// <summary>
    /// The servers in the order to try them. Some time after a failure the first leads again, so that all nodes use the same one.
    /// </summary>
    private async Task<List<string>> InTurnAsync(CancellationToken ct)
    {
        if (server.Problems.Count > 0)
        {
            throw server.Outage(string.Join(' ', server.Problems));
        }

        if (Stopwatch.GetElapsedTime(Volatile.Read(ref _failedAt)) > BeforeGoingBack
            && Stopwatch.GetElapsedTime(Volatile.Read(ref _wroteAt)) > AfterLastWrite)
        {
            _instead = null;
        }

        var (urls, instead) = (_urls ??= await FindAsync(ct), _instead);
        return [.. urls.SkipWhile(url => url != instead).Union(urls)];
    }

    private async Task<IReadOnlyList<string>> FindAsync(CancellationToken ct)
    {
        if (new Uri(server.Urls[0]) is not { Scheme: DomainControllers.Scheme, IdnHost: var domain })
        {
            return server.Urls;
        }

        try
        {
            return await DomainControllers.FindAsync(domain, nameServer: null, ct) is [_, ..] found
                ? found
                : throw server.Outage($"DNS names no controller within {domain}. Check {server.Names.Url}.");
        }
        catch (DnsResponseException error)
        {
            // While DNS is down, use the servers that were found before.
            return _byUrl.IsEmpty ? throw server.Outage($"DNS could not be asked for {domain}: {error.Message}", error) : [.. _byUrl.Keys];
        }
    }
}

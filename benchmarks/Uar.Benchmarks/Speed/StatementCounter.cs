using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Uar.Benchmarks.Speed;

/// <summary>
/// A proxy between a site and PostgreSQL that counts completed statements, apart from BEGIN and COMMIT. It also counts commits, but only of
/// transactions that changed a row.
/// </summary>
internal sealed class StatementCounter : IDisposable
{
    private const int HeaderLength = 5;

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly Uri _server;
    private long _statements;
    private long _commits;

    public StatementCounter(string databaseUrl)
    {
        _server = new Uri(databaseUrl);
        _listener.Start();
        var port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        Url = new UriBuilder(_server) { Host = "127.0.0.1", Port = port, Query = "sslmode=disable" }.Uri.AbsoluteUri;
        _ = AcceptAsync();
    }

    public string Url { get; }

    public (long Statements, long Commits) Counts => (Interlocked.Read(ref _statements), Interlocked.Read(ref _commits));

    public void Dispose() => _listener.Dispose();

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptTcpClientAsync());
        }
    }

    private async Task RelayAsync(TcpClient accepted)
    {
        using var client = accepted;
        using var server = new TcpClient { NoDelay = true };
        client.NoDelay = true;
        await server.ConnectAsync(_server.Host, _server.Port > 0 ? _server.Port : 5432);
        await Task.WhenAny(client.GetStream().CopyToAsync(server.GetStream()), CountAsync(server.GetStream(), client.GetStream()));
    }

    /// <summary>
    /// Parses PostgreSQL's messages, which start with a type letter and a length. C (CommandComplete) ends a statement, and Z
    /// (ReadyForQuery) with status I ends a transaction.
    /// </summary>
    private async Task CountAsync(Stream server, Stream client)
    {
        await using var buffered = new BufferedStream(server);
        var (header, hasWritten) = (new byte[HeaderLength], false);
        while (true)
        {
            await buffered.ReadExactlyAsync(header);
            var message = new byte[BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(1)) + 1];
            header.CopyTo(message, 0);
            await buffered.ReadExactlyAsync(message.AsMemory(HeaderLength));
            if (header[0] == 'C' && Encoding.ASCII.GetString(message.AsSpan(HeaderLength..^1)).Split(' ') is var tag)
            {
                Interlocked.Add(ref _statements, tag[0] is "BEGIN" or "COMMIT" or "ROLLBACK" ? 0 : 1);
                hasWritten = tag[0] != "ROLLBACK" && (hasWritten || tag is ["INSERT" or "UPDATE" or "DELETE", .., not "0"]);
            }
            else if (header[0] == 'Z' && message[HeaderLength] == 'I' && hasWritten)
            {
                Interlocked.Increment(ref _commits);
                hasWritten = false;
            }

            await client.WriteAsync(message);
        }
    }
}

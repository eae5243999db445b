using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Uar.Tests.Support;

/// <summary>A statement that PostgreSQL has completed, other than BEGIN and COMMIT.</summary>
/// <param name="Transaction">A number that the statements of one transaction share.</param>
/// <param name="Writes">True when it has changed a row.</param>
internal sealed record Statement(string Sql, long Transaction, bool Writes)
{
    /// <summary>How many transactions have changed a row.</summary>
    public static int CommitsOf(IEnumerable<Statement> statements) =>
        statements.Where(each => each.Writes).DistinctBy(each => each.Transaction).Count();
}

/// <summary>A relay between a site and PostgreSQL that notes each statement, by reading the messages of both sides.</summary>
internal sealed class StatementCounter : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly Uri _server;
    private ConcurrentQueue<Statement> _statements = new();
    private long _transactions;

    public StatementCounter(string databaseUrl)
    {
        _server = new Uri(databaseUrl);
        _listener.Start();
        var port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        Url = new UriBuilder(_server) { Host = "127.0.0.1", Port = port, Query = "sslmode=disable" }.Uri.AbsoluteUri;
        _ = AcceptAsync();
    }

    public string Url { get; }

    /// <summary>The statements since the last call.</summary>
    public List<Statement> Take() => [.. Interlocked.Exchange(ref _statements, new())];

    public void Dispose() => _listener.Dispose();

    /// <summary>Passes messages on. Each is a letter, a length that counts itself, and a body. A client's first has no letter.</summary>
    private static async Task PassAsync(Stream from, Stream to, bool isClient, Action<char, byte[]> read)
    {
        await using var buffered = new BufferedStream(from);
        for (var header = new byte[isClient ? 4 : 5]; ; header = new byte[5])
        {
            await buffered.ReadExactlyAsync(header);
            var body = new byte[BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(^4)) - 4];
            await buffered.ReadExactlyAsync(body);
            read((char)header[0], body);
            await to.WriteAsync((byte[])[.. header, .. body]);
        }
    }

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
        var session = new Session(this);
        await Task.WhenAny(
            PassAsync(client.GetStream(), server.GetStream(), isClient: true, session.Ask),
            PassAsync(server.GetStream(), client.GetStream(), isClient: false, session.Answer));
    }

    private sealed class Session(StatementCounter counter)
    {
        private readonly Dictionary<string, string> _prepared = [];

        // The text of each statement that was sent, and null where the server is to say that it is ready.
        private readonly ConcurrentQueue<string?> _sent = new();
        private string _running = "";
        private long _transaction = Interlocked.Increment(ref counter._transactions);

        /// <summary>P prepares a statement, B runs a prepared one, Q runs a text, and S ends a round trip.</summary>
        public void Ask(char letter, byte[] body)
        {
            string Text(int place) => Encoding.UTF8.GetString(body).Split('\0', 3)[place];
            if (letter == 'P')
            {
                _prepared[Text(0)] = Text(1);
            }

            string?[] sent = letter switch { 'B' => [_prepared[Text(1)]], 'Q' => [Text(0), null], 'S' => [null], _ => [] };
            Array.ForEach(sent, _sent.Enqueue);
        }

        /// <summary>C completes a statement. Z ends a round trip, and with I also a transaction.</summary>
        public void Answer(char letter, byte[] body)
        {
            if (letter == 'C')
            {
                _running = _sent.TryPeek(out var next) && next is not null && _sent.TryDequeue(out _) ? next : _running;
                if (Encoding.ASCII.GetString(body.AsSpan(..^1)).Split(' ') is [not ("BEGIN" or "COMMIT" or "ROLLBACK"), ..] tag)
                {
                    counter._statements.Enqueue(new(_running, _transaction, tag is ["INSERT" or "UPDATE" or "DELETE", .., not "0"]));
                }
            }
            else if (letter == 'Z')
            {
                // After an error, the server skips the rest of the round trip.
                while (_sent.TryDequeue(out var skipped) && skipped is not null)
                {
                }

                _transaction = body[0] == 'I' ? Interlocked.Increment(ref counter._transactions) : _transaction;
            }
        }
    }
}

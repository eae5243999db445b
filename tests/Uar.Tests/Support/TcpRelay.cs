using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Uar.Tests.Support;

/// <summary>Stands before a loopback server, so that one test can take the server away while others go on using it.</summary>
public sealed class TcpRelay : IDisposable
{
    /// <summary>Each client's socket, with the one that leads on to the server.</summary>
    private readonly ConcurrentDictionary<Socket, Socket> _sockets = new();
    private readonly IPEndPoint _target;
    private TcpListener? _listener;
    private volatile TaskCompletionSource? _hang;
    private volatile bool _isCut;
    private long _answerBytesLeft = long.MaxValue;
    private int _connections;

    /// <summary>Listens on the server's own address, so that its certificate still fits.</summary>
    public TcpRelay(string host, int port)
    {
        _target = new IPEndPoint(IPAddress.Parse(host), port);
        Assert.True(IPAddress.IsLoopback(_target.Address), $"{host} is not a loopback address.");
        Port = FreePort.Next(_target.Address);
        Resume();
    }

    public string Host => _target.Address.ToString();

    public int Port { get; }

    /// <summary>How many connections were accepted so far.</summary>
    public int Connections => _connections;

    /// <summary>As a crash: open connections break and new ones are refused.</summary>
    public void Stop()
    {
        Interlocked.Exchange(ref _listener, null)?.Dispose();
        foreach (var (client, server) in _sockets)
        {
            client.Dispose();
            server.Dispose();
        }
    }

    /// <summary>As a frozen server: connections are accepted and stay open, but no byte passes.</summary>
    public void Hang() => _hang ??= new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>As a pulled cable: a hang in which the server's packets vanish, and it is not told when a client gives up.</summary>
    public void Cut()
    {
        Hang();
        SetCut(true);
    }

    /// <param name="port">Where the server sees a connection come from.</param>
    public bool Carries(int port) => _sockets.Values.Any(server =>
    {
        try
        {
            return (server.LocalEndPoint as IPEndPoint)?.Port == port;
        }
        catch (ObjectDisposedException)
        {
            return false;
        }
    });

    /// <summary>Lets the server send this much more, and then breaks every connection on which it answers.</summary>
    public void BreakAfter(int answerBytes) => Interlocked.Exchange(ref _answerBytesLeft, answerBytes);

    /// <summary>Ends a stop, a hang, a cut or a break.</summary>
    public void Resume()
    {
        Interlocked.Exchange(ref _answerBytesLeft, long.MaxValue);
        SetCut(false);
        Interlocked.Exchange(ref _hang, null)?.SetResult();
        if (_listener is null)
        {
            var listener = _listener = new TcpListener(_target.Address, Port);
            listener.Start();
            _ = Task.Run(() => AcceptAsync(listener));
        }
    }

    public void Dispose()
    {
        Stop();
        Interlocked.Exchange(ref _hang, null)?.SetResult();
    }

    private void SetCut(bool isCut)
    {
        if (isCut != _isCut)
        {
            _isCut = isCut;
            foreach (var server in _sockets.Values)
            {
                Deafness.Set(server, isCut);
            }
        }
    }

    private Task WhileCutAsync() => _isCut && _hang is { } hang ? hang.Task : Task.CompletedTask;

    private async Task AcceptAsync(TcpListener listener)
    {
        try
        {
            while (true)
            {
                _ = RelayAsync(await listener.AcceptSocketAsync(), listener);
            }
        }
        catch (Exception error) when (error is SocketException or InvalidOperationException)
        {
            // The relay was stopped.
        }
    }

    private async Task RelayAsync(Socket accepted, TcpListener listener)
    {
        Interlocked.Increment(ref _connections);
        using var client = accepted;
        using var server = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        _sockets[client] = server;
        try
        {
            if (listener == _listener)
            {
                client.NoDelay = true;
                await WhileCutAsync();
                await server.ConnectAsync(_target);
                await Task.WhenAny(PassAsync(client, server, isAnswer: false), PassAsync(server, client, isAnswer: true));
                await WhileCutAsync();
            }
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // The client learns of it when its connection closes.
        }
        finally
        {
            _sockets.TryRemove(client, out _);
        }
    }

    private async Task PassAsync(Socket from, Socket to, bool isAnswer)
    {
        var buffer = new byte[4096];
        while (await from.ReceiveAsync(buffer) is > 0 and var count)
        {
            await (_hang?.Task ?? Task.CompletedTask);
            if (isAnswer && Interlocked.Add(ref _answerBytesLeft, -count) < 0)
            {
                return;
            }

            await to.SendAsync(buffer.AsMemory(0, count));
        }

        // Closing a socket that is being read resets it, and its peer would then lose the last answer.
        await WhileCutAsync();
        to.Shutdown(SocketShutdown.Send);
    }
}

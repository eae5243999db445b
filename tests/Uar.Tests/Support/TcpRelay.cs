using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Uar.Tests.Support;

/// <summary>Stands before a loopback server, so that one test can take the server away while others go on using it.</summary>
public sealed class TcpRelay : IDisposable
{
    private readonly ConcurrentDictionary<Socket, bool> _sockets = new();
    private readonly IPEndPoint _target;
    private TcpListener? _listener;
    private volatile TaskCompletionSource? _hang;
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
        foreach (var socket in _sockets.Keys)
        {
            socket.Dispose();
        }
    }

    /// <summary>As a frozen server: connections are accepted and stay open, but no byte passes.</summary>
    public void Hang() => _hang ??= new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Lets the server send this much more, and then breaks every connection on which it answers.</summary>
    public void BreakAfter(int answerBytes) => Interlocked.Exchange(ref _answerBytesLeft, answerBytes);

    /// <summary>Ends a stop, a hang or a break.</summary>
    public void Resume()
    {
        Interlocked.Exchange(ref _answerBytesLeft, long.MaxValue);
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
        _sockets[client] = true;
        try
        {
            if (listener == _listener)
            {
                client.NoDelay = true;
                await server.ConnectAsync(_target);
                await Task.WhenAny(PassAsync(client, server, isAnswer: false), PassAsync(server, client, isAnswer: true));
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
    }
}

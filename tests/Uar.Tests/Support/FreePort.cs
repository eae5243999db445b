using System.Net;
using System.Net.Sockets;

namespace Uar.Tests.Support;

public static class FreePort
{
    private const int First = 10_000;
    private const int Count = 20_000;

    private static int _last = Random.Shared.Next(Count);

    /// <summary>
    /// A loopback port that no other test gets. It lies below the ports that the system hands out, so it also stays free while
    /// its server is stopped.
    /// </summary>
    public static int Next(IPAddress? address = null)
    {
        while (true)
        {
            var port = First + (Interlocked.Increment(ref _last) % Count);
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                socket.Bind(new IPEndPoint(address ?? IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                continue;
            }
        }
    }
}

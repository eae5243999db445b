using System.Net;
using System.Net.Sockets;

namespace Uar.Server.Hosting;

public static class ListenUrls
{
    public const string Default = "http://127.0.0.1:5080";

    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>
    /// Parses a URL to listen on; null if it is invalid. Port 0 becomes a free port now, as links in mail need it before the start.
    /// </summary>
    public static BindingAddress? Parse(string text)
    {
        try
        {
            var url = BindingAddress.Parse(text);
            var hostIsSound = url.Host is "*" or "+" || Uri.CheckHostName(url.Host) != UriHostNameType.Unknown;
            if (url is not { Scheme: "http" or "https", PathBase: "", Port: >= 0 and <= IPEndPoint.MaxPort } || !hostIsSound)
            {
                return null;
            }

            return url.Port == 0 ? BindingAddress.Parse($"{url.Scheme}://{url.Host}:{FreePort()}") : url;
        }
        catch (FormatException)
        {
            return null;
        }
    }

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}

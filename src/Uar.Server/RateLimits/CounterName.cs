using System.Net;
using System.Net.Sockets;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.RateLimits;

namespace Uar.Server.RateLimits;

internal static class CounterName
{
    /// <summary>Hashed, so that a counter has a fixed size and Redis holds no addresses or names.</summary>
    public static string Of(RateLimit limit, string? key) => $"uar:{limit.Name}:{Secrets.Hash(Widen(key ?? ""))[..32]}";

    /// <summary>Counts an IPv6 address by its /64, which one client commonly holds whole.</summary>
    private static string Widen(string key) =>
        IPAddress.TryParse(key, out var address) && address.AddressFamily == AddressFamily.InterNetworkV6
            ? Convert.ToHexString(address.GetAddressBytes(), 0, 8)
            : key;
}

using System.Security.Cryptography;
using System.Text;

namespace Uar.Core.Platform.Links;

/// <summary>Tokens for links and sessions.</summary>
public static class Secrets
{
    public static string NewToken() => RandomNumberGenerator.GetHexString(64, lowercase: true);

    public static string Hash(string token) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(token)));
}

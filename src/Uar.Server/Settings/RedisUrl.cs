using System.Globalization;
using StackExchange.Redis;
using Uar.Core.Platform.Settings;

namespace Uar.Server.Settings;

public static class RedisUrl
{
    private const int PatienceMs = 500;

    public static ConfigurationOptions Parse(string text)
    {
        const string Expected =
            $"must be a URL such as redis://host:6379 or rediss://user:password@host:6380/0. {ConnectionUrls.EncodingHint}";
        var url = ConnectionUrls.ParseUrl(text, Expected, "redis", "rediss");
        var (user, password) = ConnectionUrls.Credentials(url);
        var database = 0;
        if (url.AbsolutePath.Trim('/') is { Length: > 0 } path && !int.TryParse(path, NumberStyles.None, null, out database))
        {
            throw new FormatException(Expected);
        }

        // Short waits and no backlog: while Redis is down, a call falls back to memory at once.
        return new ConfigurationOptions
        {
            EndPoints = { { url.IdnHost, url.Port > 0 ? url.Port : 6379 } },
            Ssl = url.Scheme == "rediss",
            User = password is null ? null : user,
            Password = password ?? user,
            DefaultDatabase = database,
            AbortOnConnectFail = false,
            BacklogPolicy = BacklogPolicy.FailFast,
            ConnectRetry = 1,
            ConnectTimeout = 4 * PatienceMs,
            AsyncTimeout = PatienceMs,
        };
    }
}

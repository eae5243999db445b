using System.Globalization;
using Microsoft.AspNetCore.WebUtilities;
using Npgsql;
using StackExchange.Redis;

namespace Uar.Server.Settings;

/// <summary>Turns URLs into the drivers' own formats. No error repeats the URL, as it holds a password.</summary>
public static class ConnectionUrls
{
    private const string EncodingHint = "Percent-encode any of @ : / ? # in the password.";
    private const int RedisPatienceMs = 500;

    /// <summary>The parameters of libpq and Prisma, by Npgsql's names. Null for those that mean nothing to it.</summary>
    private static readonly Dictionary<string, string?> PostgresParameters = new(StringComparer.OrdinalIgnoreCase)
    {
        ["schema"] = "Search Path",
        ["sslmode"] = "SSL Mode",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["user"] = "Username",
        ["dbname"] = "Database",
        ["connect_timeout"] = "Timeout",
        ["socket_timeout"] = "Command Timeout",
        ["application_name"] = "Application Name",
        ["channel_binding"] = "Channel Binding",
        // Prisma's pools are far smaller than the queues need.
        ["connection_limit"] = null,
        ["pool_timeout"] = null,
        ["pgbouncer"] = null,
        ["statement_cache_size"] = null,
    };

    /// <param name="text">A <c>postgres://</c> URL or an Npgsql connection string.</param>
    public static string Postgres(string text)
    {
        const string Expected = "must be a URL such as postgres://user:password@host:5432/uar, or an Npgsql connection string.";
        try
        {
            var connection = text.Contains("://", StringComparison.Ordinal) && !text.Split("://")[0].Contains('=')
                ? FromPostgresUrl(ParseUrl(text, $"{Expected} {EncodingHint}", "postgres", "postgresql"))
                : new NpgsqlConnectionStringBuilder(text);
            if (connection.SearchPath?.All(letter => letter is (>= 'a' and <= 'z') or (>= '0' and <= '9') or '_') == false)
            {
                throw new FormatException("must name one schema, in lower-case letters, digits and underscores.");
            }

            return string.IsNullOrEmpty(connection.Host) ? throw new FormatException(Expected) : connection.ConnectionString;
        }
        catch (Exception error) when (error is ArgumentException or KeyNotFoundException)
        {
            throw new FormatException(Expected, error);
        }
    }

    public static ConfigurationOptions Redis(string text)
    {
        const string Expected = $"must be a URL such as redis://host:6379 or rediss://user:password@host:6380/0. {EncodingHint}";
        var url = ParseUrl(text, Expected, "redis", "rediss");
        var (user, password) = Credentials(url);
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
            ConnectTimeout = 4 * RedisPatienceMs,
            AsyncTimeout = RedisPatienceMs,
        };
    }

    private static NpgsqlConnectionStringBuilder FromPostgresUrl(Uri url)
    {
        var connection = new NpgsqlConnectionStringBuilder
        {
            Host = url.IdnHost,
            Port = url.Port > 0 ? url.Port : NpgsqlConnection.DefaultPort,
            Database = Uri.UnescapeDataString(url.AbsolutePath.Trim('/')),
        };
        (connection.Username, connection.Password) = Credentials(url);
        foreach (var (name, values) in QueryHelpers.ParseQuery(url.Query))
        {
            try
            {
                if (PostgresParameters.GetValueOrDefault(name, name) is { } keyword)
                {
                    connection[keyword] = keyword == "SSL Mode" ? values.ToString().Replace("-", "") : values.ToString();
                }
            }
            catch (ArgumentException error)
            {
                throw new FormatException($"has the parameter '{name}', whose name or value is not known.", error);
            }
        }

        return connection;
    }

    /// <summary>After a stray ? the password reads as a parameter's name, up to its @, and the error about that would quote it.</summary>
    private static Uri ParseUrl(string text, string expected, params string[] schemes)
    {
        try
        {
            var url = new Uri(text);
            return schemes.Contains(url.Scheme) && url is { IdnHost.Length: > 0, Fragment: "" }
                && !QueryHelpers.ParseQuery(url.Query).Keys.Any(name => name.Contains('@'))
                ? url
                : throw new FormatException(expected);
        }
        catch (UriFormatException error)
        {
            throw new FormatException(expected, error);
        }
    }

    private static (string? User, string? Password) Credentials(Uri url)
    {
        var parts = url.UserInfo.Split(':', 2).Select(part => part.Length == 0 ? null : Uri.UnescapeDataString(part)).ToList();
        return (parts[0], parts.ElementAtOrDefault(1));
    }
}

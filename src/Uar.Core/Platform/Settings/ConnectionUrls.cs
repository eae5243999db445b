using Microsoft.AspNetCore.WebUtilities;
using Npgsql;

namespace Uar.Core.Platform.Settings;

/// <summary>Turns URLs into the drivers' own formats. No error repeats the URL, as it holds a password.</summary>
public static class ConnectionUrls
{
    public const string EncodingHint = "Percent-encode any of @ : / ? # in the password.";

    /// <summary>Maps libpq's and Prisma's URL parameters to Npgsql's keywords. Those that map to null are ignored.</summary>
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

    /// <summary>
    /// Parses a URL. It refuses an @ in a parameter's name: that is the rest of a password with an unescaped ?, which a later error message
    /// would quote.
    /// </summary>
    public static Uri ParseUrl(string text, string expected, params string[] schemes)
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

    public static (string? User, string? Password) Credentials(Uri url)
    {
        var parts = url.UserInfo.Split(':', 2).Select(part => part.Length == 0 ? null : Uri.UnescapeDataString(part)).ToList();
        return (parts[0], parts.ElementAtOrDefault(1));
    }
}

using System.Data.Common;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Tests.Platform.Telemetry;

/// <summary>Collects what a site has stored or sent, by place, and looks for secrets in it.</summary>
internal sealed class SecretSearch
{
    private readonly Dictionary<string, HashSet<string>> _places = [];

    public void Add(string place, string text)
    {
        _places.TryAdd(place, []);
        _places[place].Add(text);
    }

    /// <summary>Every cell of every table in every schema. Rows that are deleted later stay in the search.</summary>
    public async Task<bool> AddTablesAsync(UarDb db)
    {
        var listing = db.Database.IsSqlite()
            ? "SELECT '\"' || name || '\"' AS \"Value\" FROM sqlite_master WHERE type = 'table'"
            : "SELECT format('%I.%I', schemaname, tablename) AS \"Value\" FROM pg_tables WHERE schemaname !~ '^(pg_|information_schema)'";
        await db.Database.OpenConnectionAsync();
        foreach (var table in await db.Database.SqlQueryRaw<string>(listing).ToListAsync())
        {
            await using var command = db.Database.GetDbConnection().CreateCommand();
            command.CommandText = $"SELECT * FROM {table}";
            await using var rows = await command.ExecuteReaderAsync();
            while (await rows.ReadAsync())
            {
                Add(
                    table.Split('.')[^1].Trim('"'),
                    string.Join('\n', Enumerable.Range(0, rows.FieldCount).Select(column => TextOf(rows, column))));
            }
        }

        return true;
    }

    /// <summary>The places that hold the secret: as it is, as in a URL, or as the bytes that a token's digits spell.</summary>
    public List<string> Find(string secret)
    {
        string[] forms = secret.Length == 64 && secret.All(char.IsAsciiHexDigit)
            ? [secret, secret.ToUpperInvariant(), Encoding.Latin1.GetString(Convert.FromHexString(secret))]
            : [secret, Uri.EscapeDataString(secret)];
        return [.. _places.Where(place => place.Value.Any(text => forms.Any(text.Contains))).Select(place => place.Key).Order()];
    }

    private static string TextOf(DbDataReader row, int column) => row.GetValue(column) switch
    {
        byte[] bytes => Encoding.Latin1.GetString(bytes),
        Array items => string.Join('\n', items.Cast<object>()),
        var value => $"{value}",
    };
}

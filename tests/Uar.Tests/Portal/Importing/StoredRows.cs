using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Tests.Portal.Importing;

public static class StoredRows
{
    /// <summary>Every row of the database as text, to tell whether anything has changed.</summary>
    public static async Task<List<string>> DumpAsync(this UarDb db)
    {
        var rows = new List<string>();
        await db.Database.OpenConnectionAsync();
        foreach (var (schema, table) in db.Model.GetEntityTypes().Select(entity => (entity.GetSchema(), entity.GetTableName())).Distinct())
        {
            await using var command = db.Database.GetDbConnection().CreateCommand();
            command.CommandText = $"SELECT * FROM {(schema is not null && db.Database.IsNpgsql() ? $"{schema}." : "")}\"{table}\"";
            await using var reader = await command.ExecuteReaderAsync();
            while (await reader.ReadAsync())
            {
                rows.Add($"{table}: {string.Join('|', Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue))}");
            }
        }

        return [.. rows.Order(StringComparer.Ordinal)];
    }
}

using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Uar.Tests.Support;

namespace Uar.Tests.Platform.Permissions;

/// <summary>
/// Has SQLite note every change to a site's rows, but for what looking leaves behind: a session's last use, audit notes, and the
/// kept answers to forms.
/// </summary>
internal sealed class ChangeWatch(TestSite site)
{
    private const string Audit = "audit ";

    public static async Task<ChangeWatch> StartAsync(TestSite site)
    {
        await site.DbAsync(db =>
        {
            var tables = db.Model.GetRelationalModel().Tables
                .Where(table => table.Name != "SentForms")
                .Where(table => !table.Name.StartsWith("Audit", StringComparison.Ordinal) && !table.Name.Contains("wolverine"));
            var sql = "CREATE TABLE Changes (Value TEXT);" + Trigger("AuditEvents", "INSERT", $"'{Audit}' || new.Type")
                + string.Concat(tables.Select(TriggersOf));
            return db.Database.ExecuteSqlRawAsync(sql);
        });
        return new ChangeWatch(site);
    }

    /// <summary>The changes since the last call.</summary>
    public async Task<List<string>> TakeAsync() =>
        (await site.DbAsync(db => db.Database.SqlQueryRaw<string>("DELETE FROM Changes RETURNING Value").ToListAsync()))
        .FindAll(change => !(change.StartsWith(Audit, StringComparison.Ordinal) && DryRun.IsNote(change[Audit.Length..])));

    private static string TriggersOf(ITable table)
    {
        var differences = table.Columns.Where(column => column.Name != "LastSeenAt")
            .Select(column => $"old.\"{column.Name}\" IS NOT new.\"{column.Name}\"");
        // The readiness probe stores a row, and deletes it again.
        string IsKept(string row) => table.Name == "SiteFacts" ? $"{row}.Name NOT LIKE 'probe-%'" : "TRUE";
        return Trigger(table.Name, "INSERT", when: IsKept("new")) + Trigger(table.Name, "DELETE", when: IsKept("old"))
            + Trigger(table.Name, "UPDATE", when: string.Join(" OR ", differences));
    }

    private static string Trigger(string table, string change, string? note = null, string when = "TRUE") => $"""
        CREATE TRIGGER "Watch_{table}_{change}" AFTER {change} ON "{table}" WHEN {when}
        BEGIN INSERT INTO Changes VALUES ({note ?? $"'{change} {table}'"}); END;
        """;
}

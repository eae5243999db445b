using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Uar.Core.Platform.Storage;

namespace Uar.Benchmarks.Scale;

/// <summary>
/// Uses SQL to copy a request that Uar created, with its related rows. Copy n belongs to person n, has "-n" appended to its keys, and is
/// dated a little earlier.
/// </summary>
internal sealed class RequestCopier(UarDb db)
{
    private const string OfRequest = "\"RequestId\" = {0}";
    private const string AccountId = "(SELECT \"AccountId\" FROM \"Requests\" WHERE \"Id\" = {0})";
    private const string DirectoryId = $"(SELECT \"DirectoryId\" FROM \"Accounts\" WHERE \"Id\" = {AccountId})";
    private const string PersonId = "(SELECT \"PersonId\" FROM \"Requests\" WHERE \"Id\" = {0})";
    private const string TaskIds = $"(SELECT \"Id\" FROM \"Tasks\" WHERE {OfRequest})";

    private static readonly TimeSpan BetweenCopies = TimeSpan.FromMinutes(15);

    // In the order that their foreign keys need.
    private static readonly (string Table, string Rows)[] Tables =
    [
        ("Resources", "\"Key\" = (SELECT \"ResourceKey\" FROM \"Requests\" WHERE \"Id\" = {0})"),
        ("BuiltInUsers", $"\"Id\" = {DirectoryId}"),
        ("BuiltInMemberships", $"\"MemberId\" = {DirectoryId}"),
        ("People", $"\"Id\" = {PersonId}"),
        ("Identities", $"\"PersonId\" = {PersonId}"),
        ("Accounts", $"\"Id\" = {AccountId}"),
        ("Requests", "\"Id\" = {0}"),
        ("Instances", OfRequest),
        ("Tasks", OfRequest),
        ("TaskAudiences", $"\"TaskId\" IN {TaskIds}"),
        ("Decisions", OfRequest),
        ("Bookmarks", $"\"InstanceId\" IN (SELECT \"Id\" FROM \"Instances\" WHERE {OfRequest})"),
        ("Links", $"\"SubjectId\" IN {TaskIds}"),
        ("History", OfRequest),
        ("Grants", OfRequest),
        ("Assignments", $"\"PersonId\" = {PersonId}"),
        ("AssignmentSources", OfRequest),
        ("VpnRecords", OfRequest),
    ];

    /// <summary>
    /// Creates the temporary table <c>copies</c>, with a row for each made-up person. It lasts as long as the connection.
    /// </summary>
    public async Task BeginAsync(int people)
    {
        db.Database.SetCommandTimeout(TimeSpan.FromMinutes(10));
        await db.Database.OpenConnectionAsync();
        await db.Database.ExecuteSqlRawAsync("CREATE TEMP TABLE copies (n integer PRIMARY KEY, whole text, logon text)");
        var rows = JsonSerializer.Serialize(
            MadeUpPeople.Take(people).Select(person => new object[] { person.Number, person.Name, person.Username }));
        await (db.Database.IsNpgsql()
            ? db.Database.ExecuteSqlAsync(
                $"INSERT INTO copies SELECT (value ->> 0)::int, value ->> 1, value ->> 2 FROM json_array_elements({rows}::json)")
            : db.Database.ExecuteSqlAsync(
                $"PRAGMA cache_size = -500000; INSERT INTO copies SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each({rows})"));
    }

    /// <param name="people">A SQL condition on the person's number <c>n</c>, which selects who gets a copy.</param>
    /// <param name="tables">The tables whose rows are copied.</param>
    /// <param name="changes">SQL for the columns, as <c>Table.Column</c>, that are to differ from the sample.</param>
    public async Task CopyAsync(string requestId, string people, string[] tables, Dictionary<string, string>? changes = null)
    {
        await using var transaction = await db.Database.BeginTransactionAsync();
        foreach (var (name, rows) in Tables.Where(each => tables.Contains(each.Table)))
        {
            await db.Database.ExecuteSqlRawAsync(
                CopySql(name, $"{rows} AND {people}", column => changes?.GetValueOrDefault($"{name}.{column}")), requestId);
        }

        await transaction.CommitAsync();
    }

    /// <summary>Copies one row of the table for each person, without its related rows.</summary>
    /// <param name="changes">SQL for the columns that are to differ from the sample.</param>
    public Task CopyOneRowAsync(string table, Dictionary<string, string> changes)
    {
        // In a table of several kinds, the changes name the kind, and the copied row must be one of it.
        var ofKind = changes.TryGetValue("Discriminator", out var kind) ? $" WHERE \"Discriminator\" = {kind}" : "";
        var first = $"\"Id\" = (SELECT min(\"Id\") FROM \"{table}\"{ofKind})";
        return db.Database.ExecuteSqlRawAsync(CopySql(table, first, changes.GetValueOrDefault));
    }

    /// <summary>Vacuums or checkpoints the database, which would otherwise do so by itself in the middle of a measurement.</summary>
    public Task TidyAsync() =>
        db.Database.ExecuteSqlRawAsync(db.Database.IsNpgsql() ? "VACUUM ANALYZE" : "PRAGMA wal_checkpoint(TRUNCATE)");

    private string CopySql(string table, string rows, Func<string, string?> changeOf)
    {
        var columns = db.Model.GetRelationalModel().FindTable(table, schema: null)!.Columns
            .Where(column => column.Name != "Id" || column.ProviderClrType == typeof(string)).ToList();
        return $"""
            INSERT INTO "{table}" ({string.Join(", ", columns.Select(column => $"\"{column.Name}\""))})
            SELECT {string.Join(", ", columns.Select(column => changeOf(column.Name) ?? CopyOf(column)))}
            FROM "{table}" CROSS JOIN copies WHERE {rows}
            """;
    }

    /// <summary>PostgreSQL's SQL for a time of the sample, moved back to that of the copy.</summary>
    public static string Earlier(string time) => $"{time} - n * interval '{(int)BetweenCopies.TotalMinutes} minutes'";

    private static string CopyOf(IColumn column)
    {
        var sample = $"\"{column.Name}\"";
        return column.Name switch
        {
            "Id" or "RequestId" or "InstanceId" or "TaskId" or "GrantId" or "AccountId" or "DirectoryId" or "MemberId" or "SubjectId"
                or "PersonId" or "RequesterId" or "AssignmentId" or "CurrentRequestId" or "Value"
                or "TokenHash" or "DuplicateKey" => $"{sample} || '-' || n",
            "Name" when column.Table.Name is not ("Tasks" or "TaskAudiences") => "whole",
            "Email" => "logon || '@example.edu'",
            "SearchText" => "lower(whole) || '\n' || logon || '@example.edu'",
            "Username" or "ClaimedUsername" or "DirectoryUsername" => $"CASE WHEN {sample} IS NOT NULL THEN logon END",
            "CreatedAt" or "StartedAt" or "OpenedAt" or "ClosedAt" or "EndedAt" or "At" =>
                column.StoreType.StartsWith("timestamp", StringComparison.Ordinal)
                    ? Earlier(sample)
                    : $"{sample} - n * {BetweenCopies.Ticks}",
            _ => sample,
        };
    }
}

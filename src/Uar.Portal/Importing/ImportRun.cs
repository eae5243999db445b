using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;

namespace Uar.Portal.Importing;

/// <param name="DryRun">Does all the work, and rolls it back.</param>
/// <param name="Progress">Called when a table begins and after each chunk of it.</param>
public sealed record ImportOptions(bool DryRun = false, Action<TableCount>? Progress = null);

/// <summary>
/// One import, in one transaction: an interruption leaves nothing. Jobs that its steps queue are dropped, so it can neither mail
/// nor write to the directory. Each run needs a scope of its own.
/// </summary>
[Scoped]
public sealed class ImportRun(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    AuditLog audit,
    ImportedAccounts accounts,
    ImportedGrants grants,
    SettleOverdueGrants overdue,
    ShippedResources resources,
    TimeProvider clock)
{
    public const int ChunkSize = 500;

    private const string Finished = "import.finished";

    private string _source = "";
    private DateTimeOffset? _newestChange;
    private DateTimeOffset? _newestChangeBefore;
    private ImportOptions _options = new();

    public ImportReport Report { get; } = new();

    /// <summary>The time when the run began. The whole run uses it to decide what has expired.</summary>
    public DateTimeOffset Now { get; private set; }

    /// <param name="source">Names the other system in <see cref="ImportedRow"/>: a stored format.</param>
    public async Task<ImportReport> RunAsync(string source, ImportOptions options, Func<Task> import, CancellationToken ct)
    {
        var target = new Target(Kinds.Settings, $"import-{source}");
        await gate.RequireAsync(Actions.Manage, target, ct);
        await accounts.ReadDirectoryAsync(ct);
        (_source, _options, Now, Report.IsDryRun) = (source, options, clock.GetUtcNow(), options.DryRun);
        await work.RunInPartsAsync(
            async () =>
            {
                if (db.Database.IsNpgsql())
                {
                    // The statistics know nothing of this transaction's rows, so the planner would scan the growing tables for each chunk.
                    await db.Database.ExecuteSqlRawAsync("SET LOCAL enable_seqscan = off; SET LOCAL jit = off", ct);
                }

                _newestChangeBefore = (await LastRunAsync(target, ct))?.NewestChange;
                await resources.AddMissingAsync(ct);
                await SaveAsync(ct);
                await import();
                await SaveAsync(ct);
                await grants.AssignAsync(ct);
                await grants.StartWorkflowsAsync(ct);
                Report.Overdue = await overdue.ListAsync(new Paging(PageSize: SettleOverdueGrants.MostAtOnce), ct);
                if (Report.Tables.FirstOrDefault(table => table.Accounted != table.In) is { } odd)
                {
                    throw new InvalidOperationException($"{odd.Name} has {odd.In} rows, but {odd.Accounted} are accounted for.");
                }

                if (Report.Tables.Where(table => table.Imported > 0).ToDictionary(table => table.Name, table => table.Imported) is { Count: > 0 } rows)
                {
                    audit.Record(Finished, target, new FinishedRun(source, rows, _newestChange));
                }

                return !options.DryRun;
            },
            ct);
        return Report;
    }

    /// <summary>
    /// Yields, in chunks, the rows that no earlier run has imported. After each chunk it counts and records them, saves, and clears the
    /// change tracker: keep no entity from one chunk to the next.
    /// </summary>
    public async IAsyncEnumerable<IReadOnlyList<T>> NewRowsAsync<T>(
        string table, long count, IAsyncEnumerable<T> rows, [EnumeratorCancellation] CancellationToken ct)
        where T : SourceRow
    {
        var counts = Report.Begin(table, count);
        _options.Progress?.Invoke(counts);
        await foreach (var chunk in rows.Chunk(ChunkSize).WithCancellation(ct))
        {
            var known = await ImportedAsync(table, chunk.Select(row => row.Id), ct);
            NoteChanges(table, chunk, known);
            List<T> fresh = [.. chunk.Where(row => known.Add(row.Id))];
            counts.AlreadyThere += chunk.Length - fresh.Count;
            if (fresh.Count > 0)
            {
                yield return fresh;
                fresh.ForEach(row => Settle(row, counts));
                await SaveAsync(ct);
            }

            _options.Progress?.Invoke(counts);
        }
    }

    /// <summary>Which of the old ids this run or an earlier one has imported.</summary>
    public Task<HashSet<string>> ImportedAsync(string table, IEnumerable<string> oldIds, CancellationToken ct)
    {
        List<string> ids = [.. oldIds];

        // One index lookup per id. Given the whole list, PostgreSQL would scan all imported rows of the table for every chunk.
        var known = db.Database.IsNpgsql()
            ? db.Database.SqlQuery<string>($"""
                SELECT known."OldId" AS "Value" FROM unnest({ids}) AS wanted, LATERAL (
                    SELECT "OldId" FROM "ImportedRows" WHERE "Source" = {_source} AND "Table" = {table} AND "OldId" = wanted LIMIT 1) AS known
                """)
            : db.ImportedRows.Where(row => row.Source == _source && row.Table == table && EF.Parameter(ids).Contains(row.OldId))
                .Select(row => row.OldId);
        return known.ToHashSetAsync(ct);
    }

    /// <summary>Writes what has been added so far, where later queries see it, and clears the change tracker.</summary>
    public Task SaveAsync(CancellationToken ct)
    {
        // An import sends no mail. Digests are queued as rows instead of jobs, so those rows are dropped here.
        db.PendingNotices.Local.Clear();
        return work.SavePartAsync(ct);
    }

    private async Task<FinishedRun?> LastRunAsync(Target target, CancellationToken ct) =>
        await db.AuditEvents.Where(entry => entry.TargetId == target.Id && entry.Type == Finished).OrderByDescending(entry => entry.Id)
            .Select(entry => entry.After).FirstOrDefaultAsync(ct) is { } json ? StoredJson.Read<FinishedRun>(json) : null;

    /// <summary>
    /// Reports rows that changed in the source since the last run. A row is imported only once, so the admin must repeat such changes.
    /// </summary>
    private void NoteChanges(string table, IEnumerable<SourceRow> rows, HashSet<string> known)
    {
        foreach (var row in rows)
        {
            _newestChange = new[] { _newestChange, row.ChangedAt }.Max();
            if (row.ChangedAt > _newestChangeBefore && known.Contains(row.Id))
            {
                Report.Note(
                    $"These rows of {table} have changed since the last import. Uar keeps them as they came in: repeat each change in Uar.",
                    row.Id);
            }
        }
    }

    private void Settle(SourceRow row, TableCount counts)
    {
        if (row.LeftOutBecause is { } reason)
        {
            counts.LeaveOut(reason, 1);
            return;
        }

        counts.Imported++;
        db.ImportedRows.Add(new ImportedRow { Source = _source, Table = counts.Name, OldId = row.Id });
    }

    /// <summary>What the audit log keeps of a run. It is a stored format.</summary>
    private sealed record FinishedRun(string Source, Dictionary<string, long> Rows, DateTimeOffset? NewestChange);
}

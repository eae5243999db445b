using System.IO.Compression;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Exports;
using Uar.Core.Processes.Reviews;
using Uar.Workflows.Model;

namespace Uar.Core.Insight.Evidence;

/// <summary>The CSV and audit files of an evidence export. They are buffered in temporary files, which are deleted on disposal.</summary>
internal sealed class EvidenceTables : IAsyncDisposable
{
    private static readonly CsvColumns<EvidenceRow> RowColumns = new()
    {
        ["Username"] = row => row.Person,
        ["Name"] = row => row.Name,
        ["Resource"] = row => row.Resource,
        ["Gives"] = row => row.Gives,
        ["Grant"] = row => row.Grant?.Id,
        ["From"] = row => row.Grant?.From,
        ["Until"] = row => row.Grant?.Until,
        ["Allowed by"] = row => row.AllowedBy,
        ["Stood out"] = row => string.Join("; ", row.Reviews.SelectMany(item => item.StandsOut).Distinct()),
        ["Choice"] = row => row.Reviews is [.., { SettledBy: SettledBy.Answer or SettledBy.Silence } last] ? last.Choice : null,
        ["Review"] = row => string.Join("; ", row.Reviews.Select(item => item.Outcome())),
        ["Removal"] = row => row.Removal,
        ["Seen gone at"] = row => row.RemovedAt,
        ["Contradicts the audit log"] = row => string.Join(" ", row.Grant?.Discrepancies ?? []),
    };

    private static readonly CsvColumns<Said> DecisionColumns = new()
    {
        ["Username"] = said => said.Row.Person,
        ["Resource"] = said => said.Row.Resource,
        ["Grant"] = said => said.Row.Grant?.Id,
        ["Kind"] = said => said.Kind,
        ["Choice"] = said => said.Choice,
        ["By"] = said => said.By,
        ["Acting for"] = said => said.OnBehalfOf,
        ["At"] = said => said.At,
        ["Comment"] = said => said.Comment,
    };

    private static readonly CsvColumns<EvidenceRow> RemovalColumns = new()
    {
        ["Username"] = row => row.Person,
        ["Resource"] = row => row.Resource,
        ["Gives"] = row => row.Gives,
        ["Grant"] = row => row.Grant?.Id,
        ["Ended at"] = row => row.Grant is null ? row.Reviews[0].SettledAt : row.Grant.Until,
        ["Removal"] = row => row.Removal,
        ["Seen gone at"] = row => row.RemovedAt,
    };

    private readonly OrderedDictionary<string, FileStream> _files = [];
    private readonly CsvRows<EvidenceRow> _rows;
    private readonly CsvRows<Said> _decisions;
    private readonly CsvRows<EvidenceRow> _removals;

    public EvidenceTables(CsvExport csv)
    {
        (_rows, _decisions) = (csv.Open(Add("rows.csv"), RowColumns), csv.Open(Add("decisions.csv"), DecisionColumns));
        (_removals, Events) = (csv.Open(Add("removals.csv"), RemovalColumns), Add(ExportAuditEvents.FileName));
    }

    public Stream Events { get; }

    public async Task AddAsync(List<EvidenceRow> rows)
    {
        await _rows.AddAsync(rows);
        await _decisions.AddAsync(rows.SelectMany(DecisionsOf));
        await _removals.AddAsync(rows.Where(row => row.Removal is not null));
    }

    public async Task CopyToAsync(ZipArchive zip, CancellationToken ct)
    {
        await Task.WhenAll(_rows.FinishAsync(), _decisions.FinishAsync(), _removals.FinishAsync());
        foreach (var (name, file) in _files)
        {
            file.Position = 0;
            await using var entry = await zip.CreateEntry(name).OpenAsync(ct);
            await file.CopyToAsync(entry, ct);
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var file in _files.Values)
        {
            await file.DisposeAsync();
        }
    }

    private static IEnumerable<Said> DecisionsOf(EvidenceRow row) =>
    [
        .. from approval in row.Grant?.Decisions ?? []
           let kind = row.Grant!.IsDirect ? "direct grant" : "approval"
           select new Said(
               row, kind, Outcomes.Approved, $"{approval.Name} ({approval.Decider})", approval.OnBehalfOf, approval.At, approval.Comment),
        .. from item in row.Reviews
           where item.SettledBy is SettledBy.Answer or SettledBy.Silence
           let kind = item.SettledBy == SettledBy.Silence ? "silence" : "review"
           select new Said(row, kind, item.Choice, item.Decider, item.OnBehalfOf, item.SettledAt, item.Comment),
    ];

    /// <summary>Adds a temporary file, which only the user that Uar runs as can read.</summary>
    private FileStream Add(string name) => _files[name] =
        new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 64 * 1024, FileOptions.DeleteOnClose);

    private sealed record Said(
        EvidenceRow Row, string Kind, string? Choice, string? By, string? OnBehalfOf, DateTimeOffset? At, string? Comment);
}

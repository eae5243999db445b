using Uar.Core;
using Uar.Core.Platform.Settings;

namespace Uar.Portal.Importing.Sponsored;

/// <summary>Moves in the quarters and requests of the sponsorship system, from MongoDB exports.</summary>
[Scoped]
public sealed class ImportSponsored(
    ImportRun import, ImportedTerms terms, SponsoredRequests requests, AskedRenewals renewals, SiteSettings site)
{
    public const string Source = "sponsored";

    public Task<ImportReport> RunAsync(IEnumerable<ExportFile> files, ImportOptions options, CancellationToken ct, string? resource = null)
    {
        var export = SponsoredExport.Read(files, site.TimeZone);
        return import.RunAsync(Source, options, () => ImportAsync(export, resource, ct), ct);
    }

    private async Task ImportAsync(SponsoredExport export, string? resource, CancellationToken ct)
    {
        var report = import.Report;
        foreach (var note in export.Notes)
        {
            report.Note(note.Text, note.Place);
        }

        await terms.ImportAsync(export.Quarters, ct);
        await requests.ImportAsync(export.Requests, resource, ct);
        await renewals.OpenAsync(ct);
        report.LeaveOut("errors", export.Errors, "the old system's error log is not kept");
        var other = report.Begin("other", export.Damaged + export.Foreign);
        other.LeaveOut("not readable as JSON", export.Damaged);
        other.LeaveOut("neither a request, a quarter nor an error", export.Foreign);
    }
}

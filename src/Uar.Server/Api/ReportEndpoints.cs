using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Insight.Reports;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;

namespace Uar.Server.Api;

public sealed class ReportEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/reports").WithTags("Reports");
        routes.MapGet("/access", AccessAsync).WithSummary("List who had access on a day or at a time, and who allowed it");
        routes.MapGet("/access.csv", ExportAccessAsync).WithSummary("Export who had access on a day or at a time");
        routes.MapGet("/changes", ChangesAsync).WithSummary("List how access changed between two dates");
        routes.MapGet("/changes.csv", ExportChangesAsync).WithSummary("Export how access changed between two dates");
        routes.MapGet("/person", PersonAsync).WithSummary("Read who a username or address is, and how much is on record");
        routes.MapGet("/person/access", PersonAccessAsync).WithSummary("List every grant of one person");
        routes.MapGet("/person/entries", PersonEntriesAsync).WithSummary("List one person's requests, decisions or activity");
        routes.MapGet("/person.csv", ExportPersonAsync).WithSummary("Export everything about one person");
    }

    private static Task<Paged<GrantRecord>> AccessAsync(
        string? at, [AsParameters] ReportFilter filter, [AsParameters] Paging paging, AccessReport report, CancellationToken ct) =>
        report.RunAsync(at, filter, paging, ct);

    private static async Task<PushStreamHttpResult> ExportAccessAsync(
        string? at, [AsParameters] ReportFilter filter, ExportReport export, CancellationToken ct) =>
        (await export.AccessAsync(at, filter, ct)).AsDownload();

    private static Task<Paged<AccessChange>> ChangesAsync(
        string? from, string? to, [AsParameters] ReportFilter filter,
        [AsParameters] Paging paging, ChangeReport report, CancellationToken ct) =>
        report.RunAsync(from, to, filter, paging, ct);

    private static async Task<PushStreamHttpResult> ExportChangesAsync(
        string? from, string? to, [AsParameters] ReportFilter filter, ExportReport export, CancellationToken ct) =>
        (await export.ChangesAsync(from, to, filter, ct)).AsDownload();

    private static Task<PersonSummary> PersonAsync(string? person, PersonReport report, CancellationToken ct) =>
        report.SummaryAsync(person, ct);

    private static Task<Paged<GrantRecord>> PersonAccessAsync(
        string? person, [AsParameters] Paging paging, PersonReport report, CancellationToken ct) =>
        report.AccessAsync(person, paging, ct);

    private static Task<Paged<PersonEntry>> PersonEntriesAsync(
        string? person, string? part, [AsParameters] Paging paging, PersonReport report, CancellationToken ct) =>
        report.EntriesAsync(person, part, paging, ct);

    private static async Task<PushStreamHttpResult> ExportPersonAsync(string? person, ExportReport export, CancellationToken ct) =>
        (await export.PersonAsync(person, ct)).AsDownload();
}

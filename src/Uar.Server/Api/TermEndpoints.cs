using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Access.Terms;
using Uar.Core.Insight.Reports;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Renewals;
using Uar.Core.Processes.Terms;

namespace Uar.Server.Api;

public sealed class TermEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/terms").WithTags("Terms");
        routes.MapGet("", ListAsync).WithSummary("List the terms, and the calendar quarters in use");
        routes.MapPost("", AddAsync).WithSummary("Add a term");
        routes.MapGet("/{key}", (string key, ListTerms list, CancellationToken ct) => list.OneAsync(key, ct)).WithSummary("Read a term");
        routes.MapPatch("/{key}", ChangeAsync).WithSummary("Change a term; its grants and renewals move with it");
        routes.MapDelete("/{key}", DeleteAsync).WithSummary("Delete a term");
        routes.MapGet("/{key}/requests", RequestsAsync).WithSummary("List a term's sponsored requests and renewals");
        routes.MapGet("/{key}/requests.csv", ExportRequestsAsync).WithSummary("Export a term's sponsored requests and renewals");
        routes.MapGet("/{key}/report", ReportAsync).WithSummary("List who had sponsored access in a term, and what became of it");
        routes.MapGet("/{key}/report.csv", ExportReportAsync).WithSummary("Export a term's audit report");
    }

    private static Task<Paged<TermView>> ListAsync([AsParameters] Paging paging, ListTerms list, CancellationToken ct) =>
        list.RunAsync(paging.ReadFromTheTop(), ct);

    private static async Task<Created<SavedTerm>> AddAsync(TermInput body, SaveTerm save, CancellationToken ct)
    {
        var term = await save.RunAsync(key: null, body, ct);
        return TypedResults.Created($"/api/terms/{term.Key}", term);
    }

    private static Task<SavedTerm> ChangeAsync(string key, TermInput body, SaveTerm save, CancellationToken ct) =>
        save.RunAsync(key, body, ct);

    private static async Task<Done> DeleteAsync(string key, bool? confirm, DeleteTerm delete, CancellationToken ct)
    {
        await delete.RunAsync(key, confirm == true, ct);
        return new Done("The term is deleted.");
    }

    private static Task<Paged<TermRequest>> RequestsAsync(
        string key, [AsParameters] Paging paging, ReviewTerm review, CancellationToken ct) =>
        review.RequestsAsync(key, paging, ct);

    private static Task<Paged<SponsoredAccess>> ReportAsync(
        string key, [AsParameters] Paging paging, ReviewTerm review, CancellationToken ct) =>
        review.ReportAsync(key, paging, ct);

    private static async Task<PushStreamHttpResult> ExportRequestsAsync(string key, ExportTerm export, CancellationToken ct) =>
        (await export.RequestsAsync(key, ct)).AsDownload();

    private static async Task<PushStreamHttpResult> ExportReportAsync(string key, ExportTerm export, CancellationToken ct) =>
        (await export.ReportAsync(key, ct)).AsDownload();
}

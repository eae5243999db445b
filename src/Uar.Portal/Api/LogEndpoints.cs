using Uar.Core.Insight.History;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Api;

public sealed class LogEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/admin").WithTags("Portal: logs");
        routes.MapGet("/logs", ListAsync).WithSummary("List audit events, newest first")
            .RenameFields(("pageSize", "limit"), ("type", "action"), ("actorPart", "username"), ("until", "endDate"));
        routes.MapPost("/logs", CountAsync).WithSummary("Count recent audit events");

        // The portal's pages send no CSRF token here. The operation still demands a member of staff.
        routes.MapPost("/track-view", NoteAsync).WithSummary("Put a page view on record")
            .AllowStrangers().RenameFields(("page", "pageName"));
    }

    private static async Task<LogPage> ListAsync(
        [AsParameters] LogQuery query, ListAuditEvents list, SiteSettings site, CancellationToken ct)
    {
        var paging = new Paging(query.Page, query.Limit);
        var (kind, ofCategory) = (Chosen(query.TargetType), Chosen(query.Category) is { } category ? PortalLog.KindOf(category) : null);
        var filter = new AuditFilter(
            Chosen(query.Action),
            TargetKind: kind ?? ofCategory,
            From: TypedPeriod.Start(query.StartDate, site.TimeZone, "startDate"),
            Until: TypedPeriod.End(query.EndDate, site.TimeZone, "endDate"),
            Search: query.Search,
            ActorPart: query.Username,
            Succeeded: Chosen(query.Success) switch
            {
                null => null,
                var text =>
                    bool.TryParse(text, out var flag) ? flag : throw RefusalException.Invalid("success", "success must be true or false."),
            });
        var events = await list.RunAsync(filter, paging, ct);
        if (ofCategory is not null && ofCategory != filter.TargetKind)
        {
            events = new([], 0);
        }

        var size = query.Limit ?? Paging.DefaultSize;
        var pagination = new LogPagination(query.Page ?? 1, size, events.Total, (events.Total + size - 1) / size);
        return new LogPage(events.Items.Select(entry => new PortalLog(entry)), pagination);
    }

    private static async Task<LogAnswer> CountAsync(LogOrder body, AuditStatistics statistics, CancellationToken ct)
    {
        if (body.Action != "get_stats")
        {
            throw RefusalException.Invalid("action", "action must be get_stats.");
        }

        var figures = await statistics.RunAsync(ct);
        return new LogAnswer(new LogStats(
            figures.LastDay,
            figures.LastWeek,
            figures.LastMonth,
            figures.TopActors.Select(tally => new UserCount(tally.Name, tally.Count)),
            figures.TopTypes.Select(tally => new ActionCount(tally.Name, tally.Count)),
            figures.ByKind.Select(tally => new CategoryCount(PortalLog.CategoryOf(tally.Name), tally.Count))));
    }

    private static async Task<NotedView> NoteAsync(PageViewBody body, NotePageView note, CancellationToken ct)
    {
        await note.RunAsync(body.PageName, body.Category, ct);
        return new NotedView(true);
    }

    /// <summary>The portal's page sends "all" for a filter that is not set.</summary>
    private static string? Chosen(string? value) =>
        string.IsNullOrWhiteSpace(value) || value.Equals("all", StringComparison.OrdinalIgnoreCase) ? null : value;

    private sealed record LogQuery(
        int? Page,
        int? Limit,
        string? Action,
        string? Category,
        string? TargetType,
        string? Username,
        string? Success,
        string? StartDate,
        string? EndDate,
        string? Search);

    private sealed record LogPage(IEnumerable<PortalLog> Logs, LogPagination Pagination);

    private sealed record LogPagination(int Page, int Limit, int Total, int TotalPages);

    private sealed record LogOrder(string? Action);

    private sealed record LogAnswer(LogStats Stats);

    private sealed record LogStats(
        int Last24Hours,
        int Last7Days,
        int Last30Days,
        IEnumerable<UserCount> TopUsers,
        IEnumerable<ActionCount> TopActions,
        IEnumerable<CategoryCount> ActionsByCategory);

    private sealed record UserCount(string Username, int Count);

    private sealed record ActionCount(string Action, int Count);

    private sealed record CategoryCount(string Category, int Count);

    private sealed record PageViewBody(string? PageName, string? Category);

    private sealed record NotedView(bool Success);
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Renewals;

namespace Uar.Core.Insight.Reports;

public sealed class TermRequest
{
    public required string Id { get; init; }

    public required string Name { get; init; }

    public required string? Username { get; init; }

    public required string? Email { get; init; }

    public required string? Resource { get; init; }

    public required string Sponsor { get; init; }

    /// <summary>In words: a new request, or a renewal into or out of the term.</summary>
    public required string Kind { get; init; }

    public required string Status { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset? ClosedAt { get; init; }
}

/// <summary>A term's sponsored requests, and its audit report.</summary>
[Scoped]
public sealed class ReviewTerm(UarDb db, Gate gate, SiteSettings site)
{
    private static readonly SortKeys<TermRequest> RequestKeys = new()
    {
        ["id"] = row => row.Id,
        ["createdAt"] = row => row.CreatedAt,
        ["name"] = row => row.Name,
        ["status"] = row => row.Status,
    };

    private static readonly SortKeys<SponsoredAccess> AccessKeys = new()
    {
        ["grantId"] = row => row.GrantId,
        ["name"] = row => row.Name,
        ["sponsor"] = row => row.Sponsor,
    };

    public async Task<Paged<TermRequest>> RequestsAsync(string key, Paging paging, CancellationToken ct) =>
        await paging.ApplyAsync(Requests(await OpenAsync(key, ct)), RequestKeys, ct);

    public async Task<Paged<SponsoredAccess>> ReportAsync(string key, Paging paging, CancellationToken ct) =>
        await paging.ApplyAsync(Report(await OpenAsync(key, ct)), AccessKeys, ct);

    /// <summary>How many of the report's rows have each outcome.</summary>
    public async Task<IReadOnlyDictionary<string, int>> TotalsAsync(string key, CancellationToken ct) =>
        (await Report(await OpenAsync(key, ct)).Select(row => row.Outcome).ToListAsync(ct)).CountBy(outcome => outcome).ToDictionary();

    internal async Task<TermSpan> OpenAsync(string key, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Review, new Target(Kinds.Term, key), ct);
        return (await TermCalendar.ReadAsync(db, site.TimeZone, ct)).Require(key);
    }

    /// <summary>A renewal that was revoked before it began gave nobody access, so it is left out.</summary>
    /// <remarks>A grant with its own end date belongs to no term, and is listed in each term that it overlaps.</remarks>
    internal IQueryable<SponsoredAccess> Report(TermSpan term) => SponsoredAccess.Of(db, db.Grants
        .Where(grant => grant.Until == null || grant.From < grant.Until)
        .Where(grant => grant.TermKey == term.Key
            || (grant.TermKey == null && grant.From < term.Until && (grant.Until == null || grant.Until > term.Start))));

    internal IQueryable<TermRequest> Requests(TermSpan term) =>
        from request in db.Requests
        where request.Sponsor != null
        join given in db.Grants on request.Id equals given.RequestId into grants
        from grant in grants.DefaultIfEmpty()
        where grant.TermKey == term.Key
            || db.Grants.Any(renewed => renewed.Id == request.RenewsGrantId && renewed.TermKey == term.Key)
            || (request.RenewsGrantId == null && grant.TermKey == null && request.CreatedAt >= term.Start && request.CreatedAt < term.Until)
        select new TermRequest
        {
            Id = request.Id,
            Name = request.Name,
            Username = request.Username,
            Email = request.Email,
            Resource = db.Resources.Where(each => each.Key == request.ResourceKey).Select(each => each.Name).FirstOrDefault()
                ?? request.ResourceKey,
            Sponsor = request.Sponsor!,
            Kind = request.RenewsGrantId == null ? "New request"
                : grant.TermKey == term.Key ? "Renewal into this term"
                : "Renewal for the next term",
            Status = request.Status,
            CreatedAt = request.CreatedAt,
            ClosedAt = request.ClosedAt,
        };
}

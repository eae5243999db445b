using Uar.Core.Access.Grants;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Renewals;

/// <summary>What became of a sponsored grant at the end of its term.</summary>
public static class RenewalOutcomes
{
    /// <summary>No renewal has been opened.</summary>
    public const string None = "none";

    public const string Undecided = "undecided";
    public const string Renewed = "renewed";
    public const string Ended = "ended";
    public const string Lapsed = "lapsed";

    /// <summary>Revoked or given back before its time.</summary>
    public const string EndedEarly = "ended_early";
}

/// <summary>One person's sponsored access in one term.</summary>
public sealed class SponsoredAccess
{
    public required string GrantId { get; init; }

    public required string RequestId { get; init; }

    public required string Name { get; init; }

    public required string Username { get; init; }

    public required string? Email { get; init; }

    public required string Resource { get; init; }

    public required string Sponsor { get; init; }

    public required List<string> ApprovedBy { get; init; }

    public required DateTimeOffset From { get; init; }

    public required DateTimeOffset? Until { get; init; }

    /// <summary>One of <see cref="RenewalOutcomes"/>.</summary>
    public required string Outcome { get; init; }

    /// <summary>Who brought the outcome about.</summary>
    public required string? DecidedBy { get; init; }

    internal static IQueryable<SponsoredAccess> Of(UarDb db, IQueryable<Grant> grants) =>
        from grant in grants
        join request in db.Requests on grant.RequestId equals request.Id
        where request.Sponsor != null
        join opened in db.Requests on grant.Id equals opened.RenewsGrantId into renewals
        from renewal in renewals.DefaultIfEmpty()
        select new SponsoredAccess
        {
            GrantId = grant.Id,
            RequestId = grant.RequestId,
            Name = grant.Holder!.Name,
            Username = grant.Holder.Username,
            Email = grant.Holder.Email ?? request.Email,
            Resource = db.Resources.Where(each => each.Key == grant.ResourceKey).Select(each => each.Name).FirstOrDefault()
                ?? grant.ResourceKey,
            Sponsor = db.People.Where(each => each.Id == grant.SponsorId).Select(each => each.Username).FirstOrDefault()
                ?? request.Sponsor!,
            ApprovedBy = grant.ApprovedBy,
            From = grant.From,
            Until = grant.Until,
            Outcome = grant.EndedEarly ? RenewalOutcomes.EndedEarly
                : renewal == null && grant.State != GrantState.Ended ? RenewalOutcomes.None
                : renewal == null ? (grant.TermKey == null ? RenewalOutcomes.Ended : RenewalOutcomes.Lapsed)
                : renewal.ClosedAt == null ? RenewalOutcomes.Undecided
                : renewal.Status == RequestStatus.Expired ? RenewalOutcomes.Lapsed
                : db.Grants.Any(next => next.RequestId == renewal.Id && next.From < next.Until) ? RenewalOutcomes.Renewed
                : RenewalOutcomes.Ended,
            DecidedBy = grant.EndedBy
                ?? renewal.StoppedBy
                ?? db.Grants.Where(next => next.CurrentRequestId == renewal.Id
                    && next.From >= next.Until).Select(next => next.EndedBy).FirstOrDefault()
                ?? db.Decisions.Where(each => each.RequestId == renewal.Id).OrderByDescending(each => each.At)
                    .Select(each => each.Decider).FirstOrDefault(),
        };
}

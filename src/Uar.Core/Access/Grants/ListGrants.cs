using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Sponsorship;

namespace Uar.Core.Access.Grants;

/// <param name="At">Null: now.</param>
/// <param name="OnlyOwn">Leaves out other people's grants, also for those who may see them.</param>
/// <param name="Search">A part of the holder's name, address or username.</param>
/// <param name="Scheduled">Adds the grants that have yet to start.</param>
public sealed record GrantFilter(
    string? Person = null,
    string? Resource = null,
    DateTimeOffset? At = null,
    bool OnlyOwn = false,
    string? Search = null,
    bool Scheduled = false);

public sealed record GrantView(
    string Id,
    string Person,
    string Name,
    string Resource,
    string ResourceName,
    DateTimeOffset From,
    DateTimeOffset? Until,
    string RequestId,
    IReadOnlyList<string> ApprovedBy,
    bool MayRevoke,
    DateTimeOffset? OverdueSince);

/// <summary>The grants that are live at a time. People see their own, and approvers those of their resources.</summary>
[Scoped]
public sealed class ListGrants(UarDb db, Gate gate, TimeProvider clock)
{
    private static readonly SortKeys<Grant> SortKeys = new()
    {
        ["from"] = grant => grant.From,
        ["until"] = grant => grant.Until ?? Paging.Never,
        ["person"] = grant => grant.Person,
        ["resource"] = grant => grant.ResourceKey,
    };

    public async Task<Paged<GrantView>> RunAsync(GrantFilter filter, Paging paging, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        var resources = await db.Resources.AsNoTracking().ToDictionaryAsync(resource => resource.Key, ct);
        var at = (filter.At ?? clock.GetUtcNow()).ToUniversalTime();
        var grants = db.Grants.AsNoTracking().Include(grant => grant.Request).Include(grant => grant.Account)
            .Where(grant => grant.From <= at || (filter.Scheduled && grant.State == GrantState.Scheduled))
            .Where(grant => grant.Until == null || grant.Until > at);
        if (filter.OnlyOwn || !await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Grant), ct))
        {
            grants = OwnOrOverseen(grants, principal, filter.OnlyOwn ? [] : resources.Values);
        }

        if (filter.Person?.Trim().ToLowerInvariant() is { Length: > 0 } person)
        {
            grants = grants.Where(grant => grant.Person == person || grant.Request!.Email == person);
        }

        if (filter.Resource is { Length: > 0 } key)
        {
            grants = grants.Where(grant => grant.ResourceKey == key);
        }

        if (UserText.Optional(filter.Search, "search", 200)?.ToLowerInvariant() is { } part)
        {
            grants = grants.Where(grant => grant.Person.Contains(part) || grant.Request!.SearchText.Contains(part));
        }

        var page = await paging.ApplyAsync(grants, SortKeys, ct);
        (bool Own, bool Approver) StandingIn(Grant grant) => (
            grant.Account?.DirectoryId == principal.DirectoryId,
            SponsorRules.Oversees(principal, grant.Request!, resources.GetValueOrDefault(grant.ResourceKey)));

        Target TargetOf((bool Own, bool Approver) standing) =>
            Target.All(Kinds.Grant).With(Facts.Own, standing.Own).With(Facts.Approver, standing.Approver);

        var standings = page.Items.Select(StandingIn).Distinct().ToList();
        var allowed = await gate.AllowedAsync([.. standings.Select(standing => new Question(TargetOf(standing), Actions.Revoke))], ct);
        var mayRevoke = standings.Zip(allowed).ToDictionary(pair => pair.First, pair => pair.Second.Count > 0);
        return page.Select(grant => new GrantView(
            grant.Id, grant.Person, grant.Request!.Name, grant.ResourceKey,
            resources.GetValueOrDefault(grant.ResourceKey)?.Name ?? grant.ResourceKey, grant.From, grant.Until, grant.RequestId,
            grant.ApprovedBy, grant.State != GrantState.Ended && mayRevoke[StandingIn(grant)], grant.OverdueSince));
    }

    /// <summary>What someone who may not see every grant can see.</summary>
    internal static IQueryable<Grant> OwnOrOverseen(IQueryable<Grant> grants, Principal principal, IEnumerable<Resource> resources)
    {
        var approved = resources.Where(resource => resource.Approvers.Intersect(principal.Audiences).Any())
            .Select(resource => resource.Key).ToList();
        return grants.Where(grant => grant.Account!.DirectoryId == principal.DirectoryId
            || (approved.Contains(grant.ResourceKey) && !grant.Request!.HidesRequester
                && (grant.Request.Sponsor == null || grant.Request.Sponsor == principal.Username)));
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Storage;

namespace Uar.Core.Grants;

/// <param name="At">Null: now.</param>
/// <param name="OnlyOwn">Leaves out other people's grants, also for those who may see them.</param>
public sealed record GrantFilter(string? Person = null, string? Resource = null, DateTimeOffset? At = null, bool OnlyOwn = false);

public sealed record GrantView(
    string Id, string Person, string Resource, string ResourceName, DateTimeOffset From, DateTimeOffset? Until, string RequestId, IReadOnlyList<string> ApprovedBy);

/// <summary>The grants that are live at a time. People see their own, and approvers those of their resources.</summary>
[Scoped]
public sealed class ListGrants(UarDb db, Gate gate, TimeProvider clock)
{
    private static readonly SortKeys<Grant> SortKeys = new()
    {
        ["from"] = grant => grant.From,
        ["until"] = grant => grant.Until,
        ["person"] = grant => grant.Person,
        ["resource"] = grant => grant.ResourceKey,
    };

    public async Task<Paged<GrantView>> RunAsync(GrantFilter filter, Paging paging, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        var resources = await db.Resources.AsNoTracking().ToDictionaryAsync(resource => resource.Key, ct);
        var at = (filter.At ?? clock.GetUtcNow()).ToUniversalTime();
        var grants = db.Grants.AsNoTracking().Where(grant => grant.From <= at && (grant.Until == null || grant.Until > at));
        if (filter.OnlyOwn || !await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Grant), ct))
        {
            var approved = resources.Values.Where(resource => !filter.OnlyOwn && resource.Approvers.Intersect(principal.Audiences).Any())
                .Select(resource => resource.Key).ToList();
            grants = grants.Where(grant => grant.Account!.DirectoryId == principal.DirectoryId
                || (approved.Contains(grant.ResourceKey) && !grant.Request!.HidesRequester
                    && (grant.Request.Sponsor == null || grant.Request.Sponsor == principal.Username)));
        }

        if (filter.Person?.Trim().ToLowerInvariant() is { Length: > 0 } person)
        {
            grants = grants.Where(grant => grant.Person == person || grant.Request!.Email == person);
        }

        if (filter.Resource is { Length: > 0 } key)
        {
            grants = grants.Where(grant => grant.ResourceKey == key);
        }

        return (await paging.ApplyAsync(grants, SortKeys, ct)).Select(grant => new GrantView(
            grant.Id, grant.Person, grant.ResourceKey, resources.GetValueOrDefault(grant.ResourceKey)?.Name ?? grant.ResourceKey,
            grant.From, grant.Until, grant.RequestId, grant.ApprovedBy));
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Catalogue;

/// <param name="EndingSoon">Members whose access ends within <see cref="OwnedResources.SoonDays"/>.</param>
public sealed record OwnedResource(Resource Resource, int Members, int EndingSoon, int Waiting);

/// <summary>The resources that the caller owns. Ownership needs no role.</summary>
[Scoped]
public sealed class OwnedResources(UarDb db, Gate gate, Caller caller, RequestPresenter presenter, TimeProvider clock)
{
    public const int SoonDays = 14;
    public const int MostWaiting = 50;

    /// <summary>
    /// True if the caller owns a resource, so that pages show the link to the list. The directory is asked only if some resource has
    /// owners.
    /// </summary>
    public async Task<bool> HasAnyAsync(CancellationToken ct)
    {
        var owners = await db.Resources.Where(each => each.Owners.Count > 0).Select(each => each.Owners).ToListAsync(ct);
        try
        {
            return owners.Count > 0 && owners.SelectMany(each => each).Intersect((await caller.PrincipalAsync(ct)).Audiences).Any();
        }
        catch (OutageException)
        {
            return false;
        }
    }

    public async Task<List<Resource>> OfAsync(Principal person, CancellationToken ct) =>
        (await db.Resources.AsNoTracking().Where(each => each.Owners.Count > 0).OrderBy(each => each.Name).ToListAsync(ct))
            .FindAll(resource => resource.IsOwnedBy(person));

    public async Task<List<OwnedResource>> ListAsync(CancellationToken ct) =>
        await CountAsync(await OfAsync(await gate.RequireSignInAsync(ct), ct), ct);

    /// <returns>The resource with its counts, and its oldest waiting requests.</returns>
    public async Task<(OwnedResource Owned, List<RequestSummary> Waiting)> ShowAsync(string key, CancellationToken ct)
    {
        var person = await gate.RequireSignInAsync(ct);
        var resource = await db.Resources.FindAsync([key], ct) ?? throw RefusalException.NotFound("resource");
        await gate.RequireAsync(Actions.Review, new Target(Kinds.Resource, key).With(Facts.Own, resource.IsOwnedBy(person)), ct);
        var waiting = await Waiting().AsNoTracking().Where(each => each.ResourceKey == key).OrderBy(each => each.CreatedAt)
            .Take(MostWaiting).ToListAsync(ct);
        return ((await CountAsync([resource], ct))[0], [.. waiting.Select(await presenter.SummarizerAsync(ct))]);
    }

    /// <summary>The open requests, except public ones whose address is not confirmed yet.</summary>
    private IQueryable<Request> Waiting() =>
        db.Requests.Where(each => each.ClosedAt == null && each.Status != RequestStatus.PendingVerification);

    private async Task<List<OwnedResource>> CountAsync(List<Resource> resources, CancellationToken ct)
    {
        var (keys, soon) = (resources.ConvertAll(resource => resource.Key), clock.GetUtcNow().AddDays(SoonDays));
        var grants = db.Grants.Among(grant => grant.ResourceKey, keys).Where(grant => grant.State != GrantState.Ended);
        var members = await grants.GroupBy(grant => new { grant.ResourceKey, grant.PersonId })
            .Select(own => new { own.Key.ResourceKey, Lasting = own.Count(grant => grant.Until == null || grant.Until > soon) })
            .GroupBy(each => each.ResourceKey)
            .Select(all => new { all.Key, Count = all.Count(), Soon = all.Count(each => each.Lasting == 0) })
            .ToDictionaryAsync(each => each.Key, ct);
        var waiting = await Waiting().Among(each => each.ResourceKey, keys).GroupBy(each => each.ResourceKey!)
            .Select(all => new { all.Key, Count = all.Count() }).ToDictionaryAsync(each => each.Key, each => each.Count, ct);
        return
        [
            .. from resource in resources
               let counted = members.GetValueOrDefault(resource.Key)
               select new OwnedResource(resource, counted?.Count ?? 0, counted?.Soon ?? 0, waiting.GetValueOrDefault(resource.Key)),
        ];
    }
}

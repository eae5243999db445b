using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Provisioning.Assignments;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Grants;

/// <param name="At">The time at which the grants are live; now by default.</param>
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

/// <param name="SetUp">Pending or blocked while a target has yet to show what the grant gives. Null unless it is live.</param>
public sealed record GrantView(
    string Id,
    string PersonId,
    string Person,
    string Name,
    string Resource,
    string ResourceName,
    DateTimeOffset From,
    DateTimeOffset? Until,
    string RequestId,
    IReadOnlyList<string> ApprovedBy,
    bool MayRevoke,
    DateTimeOffset? OverdueSince,
    AssignmentState? SetUp,
    string? Sponsor,
    bool MayExtend)
{
    /// <summary>True when it starts where another listed grant of the same access ends.</summary>
    public bool CarriesOn { get; init; }

    /// <summary>The request to extend it, while that waits for an answer. Set only in the list of one's own grants.</summary>
    [JsonIgnore]
    public string? WaitingExtensionId { get; init; }
}

/// <summary>The grants that are live at a time. People see their own, and approvers those of their resources.</summary>
[Scoped]
public sealed class ListGrants(UarDb db, AllResources allResources, Gate gate, Caller caller, TimeProvider clock)
{
    private static readonly SortKeys<Grant> SortKeys = new()
    {
        ["from"] = grant => grant.From,
        ["until"] = grant => grant.Until ?? Paging.Never,
        ["person"] = grant => grant.Holder!.Username,
        ["resource"] = grant => grant.ResourceKey,
    };

    public async Task<Paged<GrantView>> RunAsync(GrantFilter filter, Paging paging, CancellationToken ct)
    {
        var principal = await gate.RequireSignInAsync(ct);
        var resources = (await allResources.ListAsync(ct)).ToDictionary(resource => resource.Key);
        var at = (filter.At ?? clock.GetUtcNow()).ToUniversalTime();
        var grants = db.Grants.AsNoTracking().Include(grant => grant.Holder)
            .Where(grant => grant.From <= at || (filter.Scheduled && grant.State == GrantState.Scheduled))
            .Where(grant => grant.Until == null || grant.Until > at);
        if (filter.At is null)
        {
            // Most grants have ended, and this lets an index pass them by.
            grants = grants.Where(grant => grant.State == GrantState.Live || grant.State == GrantState.Scheduled);
        }

        if (filter.OnlyOwn || !await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Grant), ct))
        {
            grants = OwnOrOverseen(db, grants, principal, filter.OnlyOwn || caller.ActsOnlyForSelf ? [] : resources.Values);
        }

        if (filter.Person?.Trim().ToLowerInvariant() is { Length: > 0 } person)
        {
            var ids = await db.PersonMeantBy(person).Select(each => each.Id).ToListAsync(ct);
            grants = grants.Where(grant => ids.Contains(grant.PersonId));
        }

        if (filter.Resource is { Length: > 0 } key)
        {
            grants = grants.Where(grant => grant.ResourceKey == key);
        }

        if (UserText.Optional(filter.Search, "search", 200)?.ToLowerInvariant() is { } part)
        {
            var matching = await db.IdsOfPeopleMatchingAsync(part, ct);
            grants = grants.Where(grant => matching.Contains(grant.PersonId));
        }

        var page = await paging.ApplyAsync(grants, SortKeys, ct);
        (bool Own, bool Approver) StandingIn(Grant grant) => (
            principal.Is(grant.PersonId),
            SponsorRules.Oversees(principal, grant, resources.GetValueOrDefault(grant.ResourceKey)));

        Target TargetOf((bool Own, bool Approver) standing) =>
            Target.All(Kinds.Grant).With(Facts.Own, standing.Own).With(Facts.Approver, standing.Approver);

        var standings = page.Items.Select(StandingIn).Distinct().ToList();
        var allowed = await gate.AllowedAsync([.. standings.Select(standing => new Question(TargetOf(standing), Actions.Revoke))], ct);
        var mayRevoke = standings.Zip(allowed).ToDictionary(pair => pair.First, pair => pair.Second.Count > 0);
        var requestIds = page.Items.Select(grant => grant.RequestId).ToList();
        var waiting = await db.AssignmentSources.Where(source => source.IsLive && requestIds.Contains(source.RequestId))
            .Where(source => source.Assignment.State != AssignmentState.Confirmed)
            .Select(source => new { source.RequestId, source.Assignment.State }).ToListAsync(ct);
        AssignmentState? SetUpOf(Grant grant) => grant.State != GrantState.Live ? null
            : waiting.Exists(each => each.RequestId == grant.RequestId && each.State == AssignmentState.Blocked) ? AssignmentState.Blocked
            : grant.ConfirmedAt is null && waiting.Exists(each => each.RequestId == grant.RequestId) ? AssignmentState.Pending
            : AssignmentState.Confirmed;

        List<string> sponsorIds = [.. page.Items.Select(grant => grant.SponsorId).OfType<string>().Distinct()];
        var sponsors = (await sponsorIds.LookUpAsync(ids => db.People.AsNoTracking().Among(each => each.Id, ids), ct))
            .ToDictionary(each => each.Id, each => each.Name);
        var extensions = !filter.OnlyOwn ? [] : await db.Requests
            .Where(request => request.PersonId == principal.PersonId && request.ExtendsGrantId != null && request.ClosedAt == null)
            .Select(request => new { request.Id, request.ExtendsGrantId }).ToListAsync(ct);
        bool MayExtend(Grant grant) =>
            principal.Is(grant.PersonId) && ExtendGrant.WhyNot(grant, resources.GetValueOrDefault(grant.ResourceKey)) is null
            && !page.Items.Any(next => (next.PersonId, next.ResourceKey) == (grant.PersonId, grant.ResourceKey)
                && next.From <= grant.Until && !(next.Until <= grant.Until));
        return page.Select(grant => new GrantView(
            grant.Id, grant.PersonId, grant.Holder!.Username, grant.Holder.Name, grant.ResourceKey,
            grant.Title(resources.GetValueOrDefault(grant.ResourceKey)?.Name), grant.From, grant.Until, grant.RequestId,
            grant.ApprovedBy, grant.State != GrantState.Ended && mayRevoke[StandingIn(grant)], grant.OverdueSince, SetUpOf(grant),
            sponsors.GetValueOrDefault(grant.SponsorId ?? ""), MayExtend(grant))
        {
            CarriesOn = page.Items.Any(
                earlier => (earlier.PersonId, earlier.ResourceKey, earlier.Until) == (grant.PersonId, grant.ResourceKey, grant.From)),
            WaitingExtensionId = extensions.Find(request => request.ExtendsGrantId == grant.Id)?.Id,
        });
    }

    /// <summary>Filters to the grants that the person holds, or looks after as an owner, approver or sponsor.</summary>
    internal static IQueryable<Grant> OwnOrOverseen(
        UarDb db, IQueryable<Grant> grants, Principal principal, IEnumerable<Resource> resources)
    {
        var approved = resources.Where(resource => resource.Deciders.Intersect(principal.Audiences).Any())
            .Select(resource => resource.Key).ToList();
        var sponsored = resources.Where(resource => resource.Deciders.Contains(Who.Sponsor))
            .Select(resource => resource.Key).Union(approved).ToList();
        var owned = resources.Where(resource => resource.IsOwnedBy(principal)).Select(resource => resource.Key).ToList();
        return grants.Where(grant => grant.PersonId == principal.PersonId
            || ((owned.Contains(grant.ResourceKey) || (approved.Contains(grant.ResourceKey) && grant.SponsorId == null)
                    || (sponsored.Contains(grant.ResourceKey) && grant.SponsorId == principal.PersonId))
                && !db.Requests.Any(request => request.Id == grant.RequestId && request.HidesRequester)));
    }
}

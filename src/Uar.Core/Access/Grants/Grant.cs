using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Grants;

public enum GrantState
{
    Scheduled,
    Live,
    Ended,
}

/// <summary>
/// One person's access to one resource for a period. Grants are the only source of truth for access; targets follow them.
/// </summary>
[Index(nameof(RequestId))]
[Index(nameof(CurrentRequestId), IsUnique = true)]
[Index(nameof(State), nameof(Until))] // With one on the end alone, PostgreSQL would look for due grants among all the ended ones.
[Index(nameof(State), nameof(From))]
[Index(nameof(From))]
[Index(nameof(RemovedAt))]
[Index(nameof(PersonId), nameof(State))]
[Index(nameof(SponsorId))]
[Index(nameof(TermKey))]
[Index(nameof(RenewalDueAt))]
[Index(nameof(ResourceKey))]
[Index(nameof(OverdueSince))]
public sealed class Grant : Revised
{
    /// <summary>What people read in place of the resource's name when a grant gives nothing but its VPN portal.</summary>
    public const string VpnOnlyTitle = "VPN access";

    public string Id { get; init; } = Ids.New();

    public required string RequestId { get; init => CurrentRequestId = field = value; }

    /// <summary>
    /// The request's id, or null once a restored grant has replaced this one. Its unique index allows one current grant per request.
    /// </summary>
    public string? CurrentRequestId { get; internal set; }

    public required string PersonId { get; set; }

    [ForeignKey(nameof(PersonId))]
    public Person? Holder { get; set; }

    /// <summary>The person who vouches for the holder, and is asked about the next term.</summary>
    public string? SponsorId { get; set; }

    public required string ResourceKey { get; init; }

    /// <summary>The DNs of the groups that it gives. Until the grant ends, they are updated when the resource's groups change.</summary>
    public List<string> Groups { get; set; } = [];

    /// <summary>
    /// The entitlements that it gives outside the directory. Like the groups, they are updated when the resource changes.
    /// </summary>
    public List<EntitlementRef> Entitlements { get; set; } = [];

    /// <summary>
    /// Limits a direct grant to a part of the resource: normalized group DNs and entitlement ids. Null for the whole resource, and empty
    /// for VPN access alone.
    /// </summary>
    public List<string>? OnlyGroups { get; set; }

    /// <summary>The keys of the endpoints that its workflow's steps chose. Null means every endpoint that serves the resource.</summary>
    public List<string>? Endpoints { get; set; }

    /// <summary>Those of its groups that belong to one term, and have the term's key in their name.</summary>
    public List<string> TermGroups { get; set; } = [];

    /// <summary>Set when the grant lasts for a term, and so moves with the term's dates.</summary>
    public string? TermKey { get; set; }

    /// <summary>When to ask the sponsor about the next term. Null without a sponsor, and once the renewal has been handled.</summary>
    public DateTimeOffset? RenewalDueAt { get; set; }

    public required DateTimeOffset From { get; set; }

    /// <summary>When the grant ends, or null for no end. Ending it early sets this to that moment.</summary>
    public DateTimeOffset? Until { get; set; }

    /// <summary>
    /// The end date of a grant that had already expired when it was imported. Until an admin extends or ends it, it is live and has no
    /// <see cref="Until"/>.
    /// </summary>
    public DateTimeOffset? OverdueSince { get; set; }

    public GrantState State { get; set; }

    /// <summary>An admin gave it outside any workflow.</summary>
    public bool IsDirect { get; init; }

    /// <summary>The stages that the policy would have needed, had it not been given directly.</summary>
    public List<string> SkippedStages { get; set; } = [];

    /// <summary>The version of the agreement that its holder accepted.</summary>
    public string? AgreementVersion { get; init; }

    public List<string> DecisionIds { get; init; } = [];

    /// <summary>The usernames behind those decisions.</summary>
    public List<string> ApprovedBy { get; init; } = [];

    /// <summary>True when it was ended before its time.</summary>
    public bool EndedEarly { get; set; }

    public string? EndedBy { get; set; }

    public string? EndReason { get; set; }

    /// <summary>The end that it had before it was ended early.</summary>
    public DateTimeOffset? PlannedUntil { get; set; }

    /// <summary>True when it ended because its holder left. It can be restored if they return.</summary>
    public bool IsSuspended { get; set; }

    /// <summary>When every target had confirmed the access.</summary>
    public DateTimeOffset? ConfirmedAt { get; set; }

    /// <summary>When every target had confirmed that the access is removed, apart from access that another grant still gives.</summary>
    public DateTimeOffset? RemovedAt { get; set; }

    [NotMapped]
    public Target Target => new(Kinds.Grant, Id);

    /// <summary>False for a grant of VPN access alone, which neither enables an account that Uar created nor extends its expiry.</summary>
    [NotMapped]
    public bool OpensAccount => OnlyGroups is not [];

    public static List<string> Narrow(List<string> groups, List<string>? only) =>
        only is null ? groups : groups.FindAll(group => only.Contains(DistinguishedName.Normalize(group)));

    /// <summary>What it gives, for people to read.</summary>
    public string Title(string? resourceName) => OpensAccount ? resourceName ?? ResourceKey : VpnOnlyTitle;

    public bool IsLiveAt(DateTimeOffset time) => State != GrantState.Ended && From <= time && !(Until <= time);

    /// <summary>
    /// True when the other grants continue this one's access: one gives the same resource (or the same VPN-only access), or together they
    /// give all of its groups and entitlements.
    /// </summary>
    public bool IsCarriedOnBy(IReadOnlyList<Grant> others) =>
        others.Any(other => other.ResourceKey == ResourceKey && (other.OnlyGroups is null || (!OpensAccount && !other.OpensAccount)))
        || (Parts().Any() && !Parts().Except(others.SelectMany(other => other.Parts())).Any());

    /// <summary>Its groups' normalized DNs and its entitlements' ids, the form that <see cref="OnlyGroups"/> uses.</summary>
    public IEnumerable<string> Parts() => Groups.Select(DistinguishedName.Normalize).Concat(Entitlements.Select(each => each.Id));
}

public static class GrantLists
{
    /// <summary>Grants with a gap up to this long count as continuous, since making a new request takes about as long.</summary>
    private static readonly TimeSpan ShortPause = TimeSpan.FromMinutes(15);

    /// <summary>
    /// Extends the period from <paramref name="from"/> to <paramref name="until"/> by all grants that overlap or adjoin it.
    /// </summary>
    public static (DateTimeOffset From, DateTimeOffset? Until) SpanWith(
        this IEnumerable<Grant> grants, DateTimeOffset from, DateTimeOffset? until)
    {
        var apart = grants.Where(grant => grant.OpensAccount && !(grant.Until <= grant.From)).ToList();
        while (apart.Find(grant => !(grant.From - until > ShortPause) && !(from - grant.Until > ShortPause)) is { } next)
        {
            apart.Remove(next);
            (from, until) = (next.From < from ? next.From : from, until is null || next.Until <= until ? until : next.Until);
        }

        return (from, until);
    }
    /// <summary>The latest end among the grants. Null when one of them has no end.</summary>
    public static DateTimeOffset? LatestEnd(this IReadOnlyList<Grant> grants) =>
        grants.Any(grant => grant.Until is null) ? null : grants.Max(grant => grant.Until);

    /// <summary>The grants that are live now, and the scheduled ones that follow on from them without a gap.</summary>
    public static IReadOnlyList<Grant> Unbroken(this IEnumerable<Grant> grants, DateTimeOffset now)
    {
        var chain = new List<Grant>();
        foreach (var grant in grants.Where(grant => grant.State != GrantState.Ended && !(grant.Until <= now)).OrderBy(grant => grant.From))
        {
            if (grant.From <= now || (chain.Count > 0 && !(chain.LatestEnd() < grant.From)))
            {
                chain.Add(grant);
            }
        }

        return chain;
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Grants;

/// <summary>Gives a resource's live and scheduled grants the groups and entitlements that it has now, and has the targets follow.</summary>
[JobName("grants.regroup")]
public sealed record RegroupGrants(string ResourceKey) : IJob
{
    /// <summary>The resource's groups before the change. A partial grant needs them to tell which new groups replace its own.</summary>
    public IReadOnlyList<string> Before { get; init; } = [];

    /// <summary>The ids of the resource's other entitlements before the change.</summary>
    public IReadOnlyList<string> EntitlementsBefore { get; init; } = [];

    string? IJob.RequestId => null;

    string IJob.Queue => Queues.Steps;

    /// <param name="resource">As it is before the change.</param>
    public static RegroupGrants From(Resource resource) =>
        new(resource.Key) { Before = resource.Groups, EntitlementsBefore = resource.Entitlements.ConvertAll(each => each.Id) };
}

internal sealed class RegroupGrantsHandler(
    UarDb db, UnitOfWork work, DomainEvents events, TermExpressions expressions,
    AuditLog audit, SiteSettings site) : JobHandler<RegroupGrants>
{
    private const int Batch = 50;

    protected override async Task RunAsync(RegroupGrants job, CancellationToken ct)
    {
        var terms = await TermCalendar.ReadAsync(db, site.TimeZone, ct);
        var grants = db.Grants.Where(
            grant => grant.ResourceKey == job.ResourceKey && (grant.State != GrantState.Ended || grant.IsSuspended));
        foreach (var ids in (await grants.Select(grant => grant.Id).ToListAsync(ct)).Chunk(Batch))
        {
            await work.RunAsync(
                async () =>
                {
                    // Conflict with a further edit of the resource, so that this job cannot overwrite that edit's result with stale groups.
                    var resource = await db.Resources.SingleAsync(each => each.Key == job.ResourceKey, ct);
                    resource.Touch();
                    foreach (var grant in await grants.Include(each => each.Holder).Where(each => ids.Contains(each.Id)).ToListAsync(ct))
                    {
                        var term = terms.At(grant.From);
                        var groups = expressions.GroupsOf(resource, term);
                        grant.OnlyGroups = Replace(grant.OnlyGroups, expressions.GroupsOf(job.Before, term), groups);
                        grant.OnlyGroups = Replace(
                            grant.OnlyGroups, [.. job.EntitlementsBefore], resource.Entitlements.ConvertAll(each => each.Id));

                        // A suspended grant gets its groups when it is restored.
                        if (grant.State != GrantState.Ended)
                        {
                            await RegroupAsync(grant, Grant.Narrow(groups, grant.OnlyGroups), resource, ct);
                        }
                    }
                },
                ct);
        }
    }

    protected override Task<FailedJob?> GiveUpAsync(RegroupGrants job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"The grants of '{job.ResourceKey}' do not have its new groups yet"));

    /// <summary>
    /// Updates a partial grant's list: the nth removed group is replaced by the nth added one. If the list had all of the old groups and
    /// one was removed, it gets all of the new ones.
    /// </summary>
    private static List<string>? Replace(List<string>? only, List<string> before, List<string> after)
    {
        var (old, now) = (before.ConvertAll(DistinguishedName.Normalize), after.ConvertAll(DistinguishedName.Normalize));
        var successors = old.Except(now).Zip(now.Except(old)).ToDictionary(pair => pair.First, pair => pair.Second);
        return only is null or [] ? only
            : old.Count > 0 && !old.Except(only).Any() && old.Except(now).Any() && now.Count > 0 ? [.. now.Union(only.Except(old))]
            : [.. only.Select(group => successors.GetValueOrDefault(group, group)).Distinct()];
    }

    private async Task RegroupAsync(Grant grant, List<string> groups, Resource resource, CancellationToken ct)
    {
        var entitlements = resource.EntitlementsAmong(grant.OnlyGroups);
        if (groups.SequenceEqual(grant.Groups) && entitlements.SequenceEqual(grant.Entitlements))
        {
            return;
        }

        var person = grant.Holder!.Username;
        audit.Record(
            "grant.regrouped", grant.Target, new { person, groups, entitlements }, new { person, grant.Groups, grant.Entitlements });
        (grant.Groups, grant.TermGroups, grant.Entitlements) = (groups, [.. groups.Except(resource.Groups)], entitlements);
        if (grant.State == GrantState.Live)
        {
            grant.Holder.Touch();
            await events.PublishAsync(new GrantRegrouped(grant), ct);
        }
    }
}

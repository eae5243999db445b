using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Time;

namespace Uar.Core.Insight.History;

/// <param name="Person">A part of the requester's name, address or username.</param>
/// <param name="Approver">The username of someone who decided, was acted for or was asked by name; or a part of a decider's name.</param>
/// <param name="Status">The request's status.</param>
/// <param name="State"><c>running</c> or <c>ended</c>.</param>
/// <param name="From">The first day, or time, on which the run may have started.</param>
/// <param name="To">The last day on which it may have started, or the time before which it did.</param>
public sealed record InstanceFilter(
    string? Person = null,
    string? Approver = null,
    string? Resource = null,
    string? Workflow = null,
    string? Status = null,
    string? State = null,
    string? From = null,
    string? To = null,
    string? RequestId = null);

/// <param name="Person">The requester's name; null for a caller who may not review the request.</param>
/// <param name="FollowsGrant">True for a run that accompanies the request's grant, as expiry does.</param>
public sealed record InstanceSummary(
    string Id,
    string RequestId,
    string Workflow,
    string WorkflowName,
    int Version,
    string Status,
    DateTimeOffset StartedAt,
    DateTimeOffset? EndedAt,
    string? Person,
    string? Resource,
    string? ResourceName,
    bool FollowsGrant,
    IReadOnlyList<string> WaitsAt);

/// <summary>The options of the search's filters: workflow and resource names by key, and the statuses in use.</summary>
public sealed record InstanceChoices(
    IReadOnlyDictionary<string, string> Workflows, IReadOnlyDictionary<string, string> Resources,
    IReadOnlyList<string> Statuses, bool SortsByPerson);

[Scoped]
public sealed class SearchInstances(UarDb db, RunAccess access, DefinitionStore definitions, ActivityCatalog activities, SiteSettings site)
{
    private const int LongestText = 200;

    public async Task<Paged<InstanceSummary>> RunAsync(InstanceFilter filter, Paging paging, CancellationToken ct)
    {
        var sight = await access.SightAsync(ct);
        var instances = await ByPeopleAsync(ByDates(await ByFactsAsync(filter, ct), filter), filter, sight, ct);
        var order = string.IsNullOrEmpty(paging.SortBy) ? paging with { SortBy = "startedAt" } : paging;
        var groups = paging.SortBy switch
        {
            "status" => (await StatusesAsync(ct)).Select(HasStatus),
            "workflow" => (await VersionsAsync(ct)).Select(IsOnAny),
            _ => null,
        };
        var page = await order.ApplyAsync(instances.Include(instance => instance.Request), SortKeys(sight), groups, ct);

        var named = await sight.ReviewableAmongAsync(page.Items.Select(instance => instance.RequestId), ct);
        var resources = await db.ResourceNamesAsync(ct);
        var rows = new List<InstanceSummary>();
        foreach (var instance in page.Items)
        {
            var (request, (_, number, process)) = (instance.Request!, await definitions.GetAsync(instance.VersionId, ct));
            rows.Add(new InstanceSummary(
                instance.Id, request.Id, process.Key, process.Name, number, request.Status, instance.StartedAt, instance.EndedAt,
                !named.Contains(request.Id) ? null : sight.AllPeople ? request.Name : HiddenRequester.NameOf(request), request.ResourceKey,
                resources.GetValueOrDefault(request.ResourceKey ?? "") ?? request.ResourceKey, instance.GrantId is not null,
                [.. instance.State.Tokens.Select(token => process.Find(token.At) is { } node ? activities.TitleOf(node) : token.At)
                    .Distinct()]));
        }

        return new Paged<InstanceSummary>(rows, page.Total) { IsCapped = page.IsCapped };
    }

    public async Task<InstanceChoices> ChoicesAsync(CancellationToken ct)
    {
        var sight = await access.SightAsync(ct);
        return new InstanceChoices(
            (await definitions.AllLatestAsync(ct)).ToDictionary(latest => latest.Process.Key, latest => latest.Process.Name),
            await db.ResourceNamesAsync(ct),
            await StatusesAsync(ct),
            SortKeys(sight).ContainsKey("person"));
    }

    private static SortKeys<Instance> SortKeys(RunVisibility sight)
    {
        // The id comes first to break ties: a term's renewals all start at one time.
        var keys = new SortKeys<Instance>
        {
            ["id"] = instance => instance.Id,
            ["startedAt"] = instance => instance.StartedAt,
            ["endedAt"] = instance => instance.EndedAt ?? Paging.Never,
            ["workflow"] = instance => instance.Version!.Key,
            ["status"] = instance => instance.Request!.Status,
        };

        // Sorting by name is offered only when the caller may see every name, as the order would reveal hidden ones.
        if (sight.AllPeople || !sight.AllRuns)
        {
            keys["person"] = instance => instance.Request!.Name;
        }

        return keys;
    }

    // These send constants. With a parameter or a join, the database would plan for a rare value as for a common one.
    private static Expression<Func<Instance, bool>> HasStatus(string status) => instance => instance.Request!.Status == EF.Constant(status);

    private static Expression<Func<Instance, bool>> IsOnAny(IEnumerable<string> versionIds)
    {
        List<string> ids = [.. versionIds];
        return instance => EF.Constant(ids).Contains(instance.VersionId);
    }

    /// <summary>The ids of each workflow's versions, in the order of the workflows' keys.</summary>
    private async Task<ILookup<string, string>> VersionsAsync(CancellationToken ct) =>
        (await db.WorkflowVersions.OrderBy(version => version.Key).Select(version => new { version.Key, version.Id }).ToListAsync(ct))
        .ToLookup(version => version.Key, version => version.Id);

    private Task<List<string>> StatusesAsync(CancellationToken ct) => db.ValuesInUseAsync(nameof(db.Requests), nameof(Request.Status), ct);

    private async Task<IQueryable<Instance>> ByFactsAsync(InstanceFilter filter, CancellationToken ct)
    {
        var instances = db.Instances.AsNoTracking();
        if (UserText.Optional(filter.RequestId, "requestId", LongestText) is { } requestId)
        {
            instances = instances.Where(instance => instance.RequestId == requestId);
        }

        if (UserText.Optional(filter.Workflow, "workflow", LongestText) is { } workflow)
        {
            instances = instances.Where(IsOnAny((await VersionsAsync(ct))[workflow]));
        }

        if (UserText.Optional(filter.Resource, "resource", LongestText) is { } resource)
        {
            instances = instances.Where(instance => instance.Request!.ResourceKey == resource);
        }

        if (UserText.Optional(filter.Status, "status", LongestText) is { } status)
        {
            instances = instances.Where(instance => instance.Request!.Status == status);
        }

        return filter.State switch
        {
            null or "" => instances,
            "running" => instances.Where(instance => instance.EndedAt == null),
            "ended" => instances.Where(instance => instance.EndedAt != null),
            _ => throw RefusalException.Invalid("state", "state must be running or ended."),
        };
    }

    private IQueryable<Instance> ByDates(IQueryable<Instance> instances, InstanceFilter filter)
    {
        static RefusalException NoDate(string field) =>
            RefusalException.Invalid(field, "Write a date such as 2026-03-03, or an ISO 8601 time.");

        var from = DateTimeOffset.MinValue;
        if (!string.IsNullOrWhiteSpace(filter.From))
        {
            instances = SiteTime.TryParseStart(filter.From, site.TimeZone, out from)
                ? instances.Where(instance => instance.StartedAt >= from)
                : throw NoDate("from");
        }

        if (string.IsNullOrWhiteSpace(filter.To))
        {
            return instances;
        }

        var to = SiteTime.TryParseEnd(filter.To, site.TimeZone, out var end) ? end : throw NoDate("to");
        return to > from
            ? instances.Where(instance => instance.StartedAt < to)
            : throw RefusalException.Invalid("to", "The last day lies before the first.");
    }

    /// <summary>
    /// Filters by requester or approver, but only among requests that the caller may review: any other match would reveal a name.
    /// </summary>
    private async Task<IQueryable<Instance>> ByPeopleAsync(
        IQueryable<Instance> instances, InstanceFilter filter, RunVisibility sight, CancellationToken ct)
    {
        var person = UserText.Optional(filter.Person, "person", LongestText);
        var approver = UserText.Optional(filter.Approver, "approver", LongestText)?.ToLowerInvariant();
        if (person is not null || !sight.AllRuns || (approver is not null && !sight.AllPeople))
        {
            var ids = (person is null ? sight.Reviewable : await access.OfPersonAsync(sight, person, ct)).Select(request => request.Id);
            instances = instances.Where(instance => ids.Contains(instance.RequestId));
        }

        if (approver is null)
        {
            return instances;
        }

        var asked = Audience.User(approver);
#pragma warning disable CA1304, CA1311, CA1862 // This runs as SQL, which has no overload with a culture.
        var theirs = db.Decisions
            .Where(each => each.Decider == approver || each.OnBehalfOf == approver || each.DeciderName.ToLower().Contains(approver))
#pragma warning restore CA1304, CA1311, CA1862
            .Where(decision => decision.InstanceId != null).Select(decision => decision.InstanceId!)
            .Concat(db.TaskAudiences.Where(audience => audience.Name == asked || audience.Username == approver)
                .Select(audience => audience.Task!.InstanceId));
        return instances.Where(instance => theirs.Contains(instance.Id));
    }
}

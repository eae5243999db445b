using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Policies;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Policies;

namespace Uar.Core.Access.Resources;

/// <param name="Groups">Null, like all that follows it, for a caller who may not see the site's settings.</param>
/// <param name="Entitlements">All that it gives, its groups included.</param>
public sealed record ResourceView(
    string Key,
    string Name,
    string? Description,
    string? Workflow,
    string? VpnPortal,
    string? LongestDuration,
    bool Retired,
    IReadOnlyList<string>? Groups = null,
    IReadOnlyList<string>? Approvers = null,
    bool? ApprovesAutomatically = null,
    bool? RemovesExtraMembers = null,
    string? AccountFolder = null,
    IReadOnlyList<NamedEntitlement>? Entitlements = null,
    IReadOnlyList<string>? Owners = null,
    ResourcePolicy? Policy = null)
{
    public static ResourceView Brief(Resource resource) => new(
        resource.Key, resource.Name, resource.Description, resource.Workflow, resource.VpnPortal, resource.LongestDuration,
        resource.RetiredAt is not null);

    public static ResourceView Whole(Resource resource, Func<string, string> write) => Brief(resource) with
    {
        Groups = resource.Groups,
        Approvers = [.. resource.Approvers.Select(write)],
        Owners = [.. resource.Owners.Select(write)],
        Policy = resource.Policy.WithPeople(write),
        ApprovesAutomatically = resource.ApprovesAutomatically,
        RemovesExtraMembers = resource.RemovesExtraMembers,
        AccountFolder = resource.AccountFolder,
        Entitlements =
        [
            .. resource.Groups.Select(group => new NamedEntitlement(NamedEntitlement.Directory, group)),
            .. resource.Entitlements.Select(each => new NamedEntitlement(each.Target, each.Name)),
        ],
    };
}

/// <summary>Lists resources. A caller who may not view the site's settings gets a summary of those they can request or decide on.</summary>
[Scoped]
public sealed class ListResources(UarDb db, AllResources allResources, Gate gate, ResourcePresenter presenter)
{
    private static readonly SortKeys<Resource> SortKeys = new() { ["key"] = each => each.Key, ["name"] = each => each.Name };

    public Task<Paged<ResourceView>> RunAsync(Paging paging, CancellationToken ct) => RunAsync(search: null, paging, ct);

    /// <summary>The keys and names of all that the caller may see, for a list to choose from.</summary>
    public async Task<List<(string Key, string Name)>> NamesAsync(CancellationToken ct) =>
        await SeesAllAsync(ct)
            ? (await db.Resources.OrderBy(each => each.Name).Select(each => new { each.Key, each.Name }).ToListAsync(ct))
                .ConvertAll(each => (each.Key, each.Name))
            : [.. (await ShownAsync(search: null, ct)).OrderBy(each => each.Name).Select(each => (each.Key, each.Name))];

    /// <summary>The keys of the workflows whose forms have a resource.</summary>
    public async Task<List<string?>> FormsInUseAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Settings), ct);
        return await db.Resources.Select(resource => resource.Workflow).Distinct().ToListAsync(ct);
    }

    public async Task<Paged<ResourceView>> RunAsync(string? search, Paging paging, CancellationToken ct)
    {
        if (!await SeesAllAsync(ct))
        {
            return paging.ReadFromTheTop().Apply(await ShownAsync(search, ct), SortKeys).Select(ResourceView.Brief);
        }

        var page = string.IsNullOrWhiteSpace(search)
            ? await paging.ReadFromTheTop().ApplyAsync(db.Resources.AsNoTracking(), SortKeys, ct)
            : paging.ReadFromTheTop().Apply([.. (await allResources.ListAsync(ct)).Where(each => each.Matches(search))], SortKeys);
        var write = await presenter.WriterAsync(page.Items, ct);
        return page.Select(resource => ResourceView.Whole(resource, write));
    }

    public async Task<ResourceView> OneAsync(string key, CancellationToken ct)
    {
        var caller = await gate.RequireAsync(Actions.View, Target.All(Kinds.Resource), ct);
        return await db.Resources.AsNoTracking().SingleOrDefaultAsync(each => each.Key == key, ct) switch
        {
            { } resource when await SeesAllAsync(ct) => await presenter.ViewOfAsync(resource, ct),
            { } resource when resource.IsShownTo(caller) => ResourceView.Brief(resource),
            _ => throw RefusalException.NotFound("resource"),
        };
    }

    /// <summary>Its policy, read back as sentences.</summary>
    public async Task<List<string>> DescribeAsync(string key, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Settings), ct);
        var all = (await allResources.ListAsync(ct)).ToDictionary(each => each.Key);
        var resource = all.GetValueOrDefault(key) ?? throw RefusalException.NotFound("resource");
        var conflicting = all.Values.Where(other => other.Policy.Conflicts.Contains(key)).Select(other => other.Key);
        return [.. PolicyWords.Sentences(
            await presenter.FactsOfAsync(resource, ct), conflicting, other => all.GetValueOrDefault(other)?.Name ?? other)];
    }

    private async Task<List<Resource>> ShownAsync(string? search, CancellationToken ct)
    {
        var caller = await gate.RequireAsync(Actions.View, Target.All(Kinds.Resource), ct);
        return [.. (await allResources.ListAsync(ct)).Where(each => each.IsShownTo(caller) && each.Matches(search))];
    }

    private Task<bool> SeesAllAsync(CancellationToken ct) => gate.AllowsAsync(Actions.View, Target.All(Kinds.Settings), ct);
}

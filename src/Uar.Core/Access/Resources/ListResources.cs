using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Resources;

/// <param name="Groups">Null, like all that follows it, for a caller who may not see the site's settings.</param>
/// <param name="Entitlements">All that it gives, its groups included.</param>
public sealed record ResourceView(
    string Key,
    string Name,
    string? Description,
    string Workflow,
    string? VpnPortal,
    string? LongestDuration,
    bool Retired,
    IReadOnlyList<string>? Groups = null,
    IReadOnlyList<string>? Approvers = null,
    bool? ApprovesAutomatically = null,
    bool? RemovesExtraMembers = null,
    IReadOnlyList<NamedEntitlement>? Entitlements = null)
{
    public static ResourceView Brief(Resource resource) => new(
        resource.Key, resource.Name, resource.Description, resource.Workflow, resource.VpnPortal, resource.LongestDuration,
        resource.RetiredAt is not null);

    public static ResourceView Whole(Resource resource, Func<string, NamedAudience> name) => Brief(resource) with
    {
        Groups = resource.Groups,
        Approvers = [.. resource.Approvers.Select(audience => name(audience).Written)],
        ApprovesAutomatically = resource.ApprovesAutomatically,
        RemovesExtraMembers = resource.RemovesExtraMembers,
        Entitlements =
        [
            .. resource.Groups.Select(group => new NamedEntitlement(NamedEntitlement.Directory, group)),
            .. resource.Entitlements.Select(each => new NamedEntitlement(each.Target, each.Name)),
        ],
    };
}

[Scoped]
public sealed class ListResources(UarDb db, Gate gate, AudienceNames names)
{
    private static readonly SortKeys<Resource> SortKeys = new() { ["key"] = each => each.Key, ["name"] = each => each.Name };

    public async Task<Paged<ResourceView>> RunAsync(Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Resource), ct);
        var page = await paging.ReadFromTheTop().ApplyAsync(db.Resources.AsNoTracking(), SortKeys, ct);
        return page.Select(await PresenterAsync(page.Items, ct));
    }

    public async Task<ResourceView> OneAsync(string key, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Resource), ct);
        var resource = await db.Resources.AsNoTracking().SingleOrDefaultAsync(each => each.Key == key, ct)
            ?? throw RefusalException.NotFound("resource");
        return (await PresenterAsync([resource], ct))(resource);
    }

    private async Task<Func<Resource, ResourceView>> PresenterAsync(IEnumerable<Resource> resources, CancellationToken ct)
    {
        if (!await gate.AllowsAsync(Actions.View, Target.All(Kinds.Settings), ct))
        {
            return ResourceView.Brief;
        }

        var name = await names.NamerAsync(resources.SelectMany(resource => resource.Approvers), ct);
        return resource => ResourceView.Whole(resource, name);
    }
}

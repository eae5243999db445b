using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Storage;

namespace Uar.Core.Resources;

/// <param name="Groups">Null, like <paramref name="Approvers"/>, for a caller who may not see the site's settings.</param>
public sealed record ResourceView(
    string Key,
    string Name,
    string? Description,
    string Workflow,
    string? VpnPortal,
    string? LongestDuration,
    IReadOnlyList<string>? Groups,
    IReadOnlyList<string>? Approvers);

[Scoped]
public sealed class ListResources(UarDb db, Gate gate)
{
    private static readonly SortKeys<Resource> SortKeys = new() { ["key"] = each => each.Key, ["name"] = each => each.Name };

    public async Task<Paged<ResourceView>> RunAsync(Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Resource), ct);
        var whole = await gate.AllowsAsync(Actions.View, Target.All(Kinds.Settings), ct);
        return (await paging.ReadFromTheTop().ApplyAsync(db.Resources.AsNoTracking(), SortKeys, ct)).Select(resource => new ResourceView(
            resource.Key, resource.Name, resource.Description, resource.Workflow, resource.VpnPortal, resource.LongestDuration,
            whole ? resource.Groups : null, whole ? resource.Approvers : null));
    }
}

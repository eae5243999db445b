using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Policies;

namespace Uar.Core.Access.Resources;

/// <summary>Presents a resource to readers and to the workflow checker, with usernames in place of stored person ids.</summary>
[Scoped]
public sealed class ResourcePresenter(UarDb db, AudienceNames names)
{
    public static ResourceFacts FactsOf(Resource resource, Func<string, string> write) => new()
    {
        Key = resource.Key,
        Name = resource.Name,
        Approvers = [.. resource.ApproversInEffect.Select(write)],
        Owners = resource.Owners is [] ? null : [.. resource.Owners.Select(write)],
        LongestDuration = resource.LongestDuration,
        VpnPortal = resource.VpnPortal,
        ApprovesAutomatically = resource.ApprovesAutomatically,
        Policy = resource.Policy.IsEmpty ? null : resource.Policy.WithPeople(write),
    };

    public async Task<ResourceFacts> FactsOfAsync(Resource resource, CancellationToken ct) =>
        FactsOf(resource, await WriterAsync([resource], ct));

    public async Task<ResourceView> ViewOfAsync(Resource resource, CancellationToken ct) =>
        ResourceView.Whole(resource, await WriterAsync([resource], ct));

    /// <summary>Turns the audiences that these resources store into what people write.</summary>
    public async Task<Func<string, string>> WriterAsync(IEnumerable<Resource> resources, CancellationToken ct)
    {
        var name = await names.NamerAsync(resources.SelectMany(resource => resource.Audiences), ct);
        return audience => name(audience).Written;
    }

    /// <summary>Gives the names of these resources by their keys.</summary>
    public async Task<Func<string, string>> NamesAsync(IEnumerable<string?> keys, CancellationToken ct)
    {
        var known = keys.OfType<string>().Distinct().ToList() is [_, ..] some
            ? await db.Resources.Among(resource => resource.Key, some)
                .Select(resource => new { resource.Key, resource.Name }).ToListAsync(ct)
            : [];
        return key => known.Find(each => each.Key == key)?.Name ?? key;
    }
}

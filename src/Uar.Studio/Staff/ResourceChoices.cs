using Uar.Core.Access.Resources;
using Uar.Core.Bulk.Members;
using Uar.Studio.Shell;

namespace Uar.Studio.Staff;

public static class ResourceChoices
{
    /// <param name="none">The label of the first choice, which names no resource.</param>
    public static async Task<IReadOnlyList<Choice>> ChoicesAsync(this ListResources resources, string none, CancellationToken ct) =>
        [new("", none), .. (await resources.NamesAsync(ct)).Select(resource => new Choice(resource.Key, resource.Name))];

    /// <summary>The resources that can be given.</summary>
    public static async Task<IReadOnlyList<Choice>> ChoicesAsync(this GivenResources resources, CancellationToken ct) =>
        [new("", "Choose…"), .. (await resources.ForListsAsync(ct)).Select(resource => new Choice(resource.Key, resource.Name))];
}

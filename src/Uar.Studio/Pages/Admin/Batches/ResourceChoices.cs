using Uar.Core.Bulk.Members;
using Uar.Studio.Shell;

namespace Uar.Studio.Pages.Admin.Batches;

public static class ResourceChoices
{
    /// <summary>The resources that can be given.</summary>
    public static async Task<IReadOnlyList<Choice>> ChoicesAsync(this GivenResources resources, CancellationToken ct) =>
        [new("", "Choose…"), .. (await resources.ForListsAsync(ct)).Select(resource => new Choice(resource.Key, resource.Name))];
}

using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Workflows.Policies;
using Uar.Workflows.Reading;

namespace Uar.Core.Processes.Catalogue;

/// <summary>
/// Reads a resource from a file with the API's fields, to check a workflow offline. It does not check that the names in it exist.
/// </summary>
public static class ResourceFile
{
    /// <exception cref="UnreadableJsonException">It is no resource.</exception>
    public static ResourceFacts Read(byte[] file)
    {
        var written = JsonFile.Read<ResourceChanges>(file, JsonFile.Strict, "resource");
        var key = written.Key ?? throw new UnreadableJsonException("The resource lacks 'key'.");
        try
        {
            var resource = Check(written with { Name = written.Name ?? key }, TimeProvider.System.GetUtcNow());
            return ResourcePresenter.FactsOf(resource, entry => entry.Trim());
        }
        catch (RefusalException refusal)
        {
            throw new UnreadableJsonException(refusal.Errors.Select(each => $"{each.Key}: {each.Value}").First());
        }
    }

    /// <summary>Builds the resource, and refuses any field that would be invalid on every site.</summary>
    internal static Resource Check(ResourceChanges written, DateTimeOffset now)
    {
        var resource = new Resource
        {
            Key = SaveResource.KeyOf(written.Key),
            Name = "",
            Workflow = written.Workflow is [_, ..] workflow ? workflow : null,
            Groups = SaveResource.Entries(written.Groups ?? [], ResourceGroups.Field).ConvertAll(ResourceGroups.Read),
            Approvers = SaveResource.Entries(written.Approvers ?? [], "approvers"),
            Owners = SaveResource.Entries(written.Owners ?? [], "owners"),
            Policy = PolicyReader.InIso(written.Policy ?? ResourcePolicy.None),
        };
        SaveResource.Describe(resource, written, now);
        if (resource.Policy.Faults().ToDictionary(fault => $"policy.{fault.Field}", fault => fault.Message) is { Count: > 0 } faults)
        {
            throw RefusalException.Invalid(faults);
        }

        RequirePeople(resource.Approvers, "approvers");
        RequirePeople(resource.Owners, "owners");
        RequirePeople(resource.Policy.Eligible, "policy.eligible");
        RequirePeople(resource.Policy.Automatic, "policy.automatic");
        foreach (var (index, stage) in resource.Policy.Stages.Index())
        {
            RequirePeople(stage.Approvers, $"policy.stages[{index}].approvers");
        }

        return resource;
    }

    internal static void RequirePeople(IEnumerable<string> entries, string field)
    {
        foreach (var entry in entries.Where(entry => Audience.Parse($"{entry}") is null && !AudienceReader.OfRequests.Contains(entry)))
        {
            throw RefusalException.Invalid(
                field,
                $"'{entry}' is not role:NAME, user:NAME, group:DN or holds:RESOURCE. The roles are: {string.Join(", ", Roles.All)}.");
        }
    }
}

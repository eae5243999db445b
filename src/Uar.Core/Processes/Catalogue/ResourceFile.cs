using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Workflows.Policies;
using Uar.Workflows.Reading;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Catalogue;

/// <summary>
/// Reads a resource from a file with the API's fields, for a proof that needs no site. Whether its names exist is not checked.
/// </summary>
public static class ResourceFile
{
    /// <exception cref="UnreadableJsonException">It is no resource.</exception>
    public static ResourceFacts Read(byte[] file)
    {
        var written = JsonFile.Read<ResourceChanges>(file, JsonFile.Strict, "resource");
        var key = written.Key ?? throw new UnreadableJsonException("The resource lacks 'key'.");
        var resource = new Resource
        {
            Key = key,
            Name = written.Name ?? key,
            Approvers = [.. (written.Approvers ?? []).OfType<string>()],
            Owners = [.. (written.Owners ?? []).OfType<string>()],
            LongestDuration = PolicyReader.InIso(written.LongestDuration),
            ApprovesAutomatically = written.ApprovesAutomatically == true,
            Policy = PolicyReader.InIso(written.Policy ?? ResourcePolicy.None),
        };
        var fault = resource.Policy.Faults().Select(each => $"policy.{each.Field}: {each.Message}").FirstOrDefault()
            ?? (resource.LongestDuration is { } longest && !IsoDuration.TryParse(longest, out _)
                ? $"'{longest}' is no duration such as PT8H."
                : null)
            ?? resource.Audiences.Where(entry => Audience.Parse($"{entry}") is null && !AudienceReader.OfRequests.Contains(entry))
                .Select(entry => $"'{entry}' is not role:NAME, user:NAME, group:DN or holds:RESOURCE.").FirstOrDefault();
        return fault is null ? ResourcePresenter.FactsOf(resource, entry => entry.Trim()) : throw new UnreadableJsonException(fault);
    }
}

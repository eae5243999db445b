using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Catalogue;

/// <summary>
/// Decides who sees all the requests for a resource. Its owners always do. Its approvers do if the workflow asks them, even before their
/// turn or after an automatic approval; not if it asks only someone else, such as a sponsor.
/// </summary>
[Scoped]
public sealed class ResourceApprovers(AllResources allResources, DefinitionStore definitions)
{
    public static bool Oversee(Run run, Principal person) => run.Resource is { } resource && Oversee(run.Process, resource, person);

    /// <summary>The resources whose requests the person sees, each as <c>WORKFLOW/KEY</c>.</summary>
    public async Task<List<string>> OverseenByAsync(Principal person, CancellationToken ct)
    {
        var resources = await allResources.ListAsync(ct);
        return
        [
            .. from definition in await definitions.AllLatestAsync(ct)
               from resource in resources
               where Oversee(definition.Process, resource, person)
               select $"{definition.Process.Key}/{resource.Key}",
            .. resources.Where(resource => resource.IsOwnedBy(person)).Select(resource => $"{Request.DirectWorkflow}/{resource.Key}"),
        ];
    }

    private static bool Oversee(ProcessModel process, Resource resource, Principal person) =>
        resource.IsOwnedBy(person) || (resource.Approvers.Intersect(person.Audiences).Any() && process.Nodes.OfType<UserTask>().Any(task =>
            task is { Activity: ActivityNames.PolicyApproval, Approvers: null } || Who.Split(task.Approvers).Contains(Who.Resource)));
}

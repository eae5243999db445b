using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Grants;

/// <summary>
/// An owner adds someone to their resource, inside the caller's unit of work. It is a request that the owner has approved, and that
/// waits for whichever stages are not theirs.
/// </summary>
[Scoped]
public sealed class AddMember(DefinitionStore definitions, StartRequest start)
{
    /// <summary>Null when its owners can add people.</summary>
    public static string? WhyNot(Resource resource) => resource switch
    {
        { RetiredAt: not null } => $"{resource.Name} is retired, so it is given to nobody any more.",
        { Policy.Agreement: not null } => $"{resource.Name} has an agreement, which people accept when they ask for it themselves.",
        _ => null,
    };

    /// <returns>Null when an earlier addition of this person still waits.</returns>
    public async Task<Run?> RunAsync(
        Resource resource, Principal member, DateTimeOffset? until, string reason, Principal owner, CancellationToken ct)
    {
        if ((resource.IsOwnedBy(owner) ? WhyNot(resource) : $"{owner.Name} is no longer an owner of {resource.Name}.") is { } why)
        {
            throw RefusalException.Conflict(why);
        }

        var answers = new Dictionary<string, object?> { [Request.Justification] = reason };
        var definition = await definitions.StartedByAsync(Triggers.MemberAdded, resource.Key, ct);
        var asking = new Asking(definition, new CheckedForm(answers, resource.Key, resource, Events: []), member, member.Email)
        {
            AskedBy = owner,
            IsByOwner = true,
            Until = until,
        };
        PolicyRefusalException.ThrowIfUnmet(await start.CheckAsync(asking, ct));
        return (await start.RunAsync(asking, ct)).Run;
    }
}

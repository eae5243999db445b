using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;

namespace Uar.Core.Processes.Catalogue;

/// <summary>Something in a policy that keeps a person from asking for a resource.</summary>
/// <param name="Form">The page on which the person can ask for a required resource. Null when they cannot.</param>
public sealed record Obstacle(HolderRule Rule, string Text, string? Resource, string? ResourceName, string? Form);

/// <summary>Tells requesters why something is closed to them, and what they can do about it.</summary>
[Scoped]
public sealed class Obstacles(UarDb db, PolicyChecks checks, DefinitionStore definitions)
{
    private IReadOnlyList<ResourceForm>? _forms;

    /// <param name="grants">The person's live and scheduled grants.</param>
    public async Task<List<Obstacle>> OfAsync(Resource resource, Principal person, IReadOnlyList<Grant> grants, CancellationToken ct)
    {
        var obstacles = new List<Obstacle>();
        foreach (var check in (await checks.OfAsync(resource, new Candidate(person.Audiences, grants), ct)).Where(check => !check.IsMet))
        {
            var other = check.Resource is null ? null : await db.Resources.FindAsync([check.Resource], ct);
            var form = check.Rule == HolderRule.Requires && other?.IsOpenTo(person) == true
                ? (_forms ??= await ResourceForm.AllAsync(definitions, ct)).FirstOrDefault(each => each.Offers(other))
                : null;
            obstacles.Add(new Obstacle(check.Rule, check.Text, other?.Key, other?.Name, form?.AddressOf(other!.Key)));
        }

        return obstacles;
    }
}

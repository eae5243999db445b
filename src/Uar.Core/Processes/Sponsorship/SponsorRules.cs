using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Sponsorship;

public static class SponsorRules
{
    /// <summary>The form field that names a request's sponsor.</summary>
    public const string Field = "sponsor";

    public static FormField? FieldOf(ProcessModel process) =>
        process.Start.Fields.FirstOrDefault(field => field is { Name: Field, Type: FieldTypes.Person });

    /// <summary>Why only an admin can answer now, or null if this person can.</summary>
    public static string? Objection(Run run, HumanTask task, Principal person) => person switch
    {
        { IsAdmin: true } => null,
        _ when TypedId.IsLocked(task) =>
            $"This approval is locked after {TypedId.MostTries} wrong ids. The admins have been told, and can unlock it.",
        _ when task.Stage is null && person.Is(run.Request.SponsorId) && RoleNeededIn(run) is { } role && !person.Roles.Contains(role) =>
            $"You no longer have the {role} role, so an admin must answer this request.",
        _ => null,
    };

    /// <summary>A resource's owners and approvers look after its grants, but each sponsor only after their own people.</summary>
    public static bool Oversees(Principal person, Grant grant, Resource? resource) =>
        resource is not null && (resource.IsOwnedBy(person) || (grant.SponsorId is null
            ? resource.Deciders.Intersect(person.Audiences).Any()
            : person.Is(grant.SponsorId) && resource.Deciders.Intersect([.. person.Audiences, Who.Sponsor]).Any()));

    private static string? RoleNeededIn(Run run) => run.Request.RenewsGrantId is null ? FieldOf(run.Process)?.Role : Roles.Sponsor;
}

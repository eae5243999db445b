using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Leavers;

/// <summary>What someone answers for, and so has to be handed over when they leave.</summary>
/// <param name="Resources">Those that name them as an approver.</param>
/// <param name="Workflows">The keys of those whose latest version names them.</param>
/// <param name="Sponsored">How many live and scheduled grants they vouch for.</param>
/// <param name="Tasks">How many open tasks ask them by name.</param>
public sealed record Duties(IReadOnlyList<Resource> Resources, IReadOnlyList<string> Workflows, int Sponsored, int Tasks)
{
    /// <summary>Null when there is nothing to hand over.</summary>
    public MailAudience? MailAbout(Person leaver) => Describe() is [_, ..] lines
        ? new([Audience.Role(Roles.Admin)], "handover-needed", RequestId: null) { Values = { ["leaver"] = $"{leaver.Name} ({leaver.Username})" }, Lines = lines }
        : null;

    public IReadOnlyList<string> Describe() =>
    [
        .. Resources.Select(resource => $"Approves {resource.Name}"),
        .. Workflows.Select(key => $"Is named in the workflow '{key}'"),
        .. Sponsored == 0 ? [] : new[] { $"Sponsors {Sponsored} {(Sponsored == 1 ? "grant" : "grants")}" },
        .. Tasks == 0 ? [] : new[] { $"Is asked in {Tasks} open {(Tasks == 1 ? "task" : "tasks")}" },
    ];
}

[Scoped]
public sealed class Responsibilities(UarDb db)
{
    public async Task<Duties> OfAsync(Person person, CancellationToken ct)
    {
        var (ids, audiences) = (person.AllIds, person.AllIds.Select(Audience.Person).ToList());
        var resources = await db.Resources.AsNoTracking().Where(resource => resource.RetiredAt == null).OrderBy(each => each.Name).ToListAsync(ct);
        var workflows =
            from named in db.NamedPeople
            join version in db.WorkflowVersions on named.VersionId equals version.Id
            where ids.Contains(named.PersonId) && !db.WorkflowVersions.Any(later => later.Key == version.Key && later.Number > version.Number)
            select version.Key;
        return new Duties(
            resources.FindAll(resource => resource.Approvers.Intersect(audiences).Any()),
            await workflows.Distinct().ToListAsync(ct),
            await db.Grants.CountAsync(grant => grant.SponsorId == person.Id && grant.State != GrantState.Ended, ct),
            await db.TaskAudiences.CountAsync(audience => audience.Inbox != null && audiences.Contains(audience.Inbox), ct));
    }
}

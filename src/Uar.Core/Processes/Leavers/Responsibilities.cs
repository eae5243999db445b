using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Deputies;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;

namespace Uar.Core.Processes.Leavers;

/// <summary>One thing that can be handed over by itself.</summary>
/// <param name="Key"><c>resource:KEY</c>, <c>workflow:KEY</c>, <c>sponsorships</c>, <c>tasks</c> or <c>deputy</c>.</param>
public sealed record Duty(string Key, string Text)
{
    public const string Sponsorships = "sponsorships";
    public const string Tasks = "tasks";
    public const string Deputy = "deputy";

    public static string OfResource(string key) => $"resource:{key}";

    public static string OfWorkflow(string key) => $"workflow:{key}";
}

/// <summary>What someone answers for, and so has to be handed over when they leave.</summary>
/// <param name="Resources">The resources that name them as an approver or an owner.</param>
/// <param name="Workflows">The keys of the workflows whose latest version names them.</param>
/// <param name="Sponsored">How many live and scheduled grants they vouch for.</param>
/// <param name="SponsoredRequests">How many open requests name them as the sponsor.</param>
/// <param name="Tasks">How many open tasks ask them by name.</param>
/// <param name="Absent">The names of those whose deputy they are, or will be.</param>
public sealed record Duties(
    IReadOnlyList<Resource> Resources,
    IReadOnlyList<string> Workflows,
    int Sponsored,
    int SponsoredRequests,
    int Tasks,
    IReadOnlyList<string> Absent)
{
    /// <summary>The mail that asks the admins for a handover. Null when there is nothing to hand over.</summary>
    public MailAudience? MailAbout(Person leaver) => List() is [_, ..] duties
        ? new([Audience.Role(Roles.Admin)], "handover-needed", RequestId: null)
        {
            Values = { ["leaver"] = $"{leaver.Name} ({leaver.Username})" },
            Lines = [.. duties.Select(duty => duty.Text)],
        }
        : null;

    public IReadOnlyList<Duty> List()
    {
        var sponsored = string.Join(" and ", Counted(Sponsored, "grant").Concat(Counted(SponsoredRequests, "open request")));
        return
        [
            .. Resources.Select(resource => new Duty(Duty.OfResource(resource.Key), $"Approves {resource.Name}")),
            .. Workflows.Select(key => new Duty(Duty.OfWorkflow(key), $"Is named in the workflow '{key}'")),
            .. sponsored == "" ? [] : new[] { new Duty(Duty.Sponsorships, $"Sponsors {sponsored}") },
            .. Counted(Tasks, "open task").Select(tasks => new Duty(Duty.Tasks, $"Is asked in {tasks}")),
            .. Absent.Count == 0 ? [] : new[] { new Duty(Duty.Deputy, $"Is the deputy of {string.Join(", ", Absent)}") },
        ];
    }

    private static string[] Counted(int count, string noun) => count == 0 ? [] : [$"{count} {noun}{(count == 1 ? "" : "s")}"];
}

[Scoped]
public sealed class Responsibilities(UarDb db, AllResources allResources, PersonStore persons, TimeProvider clock)
{
    private IQueryable<WorkflowVersion> Latest =>
        db.WorkflowVersions.Where(version => !db.WorkflowVersions.Any(later => later.Key == version.Key && later.Number > version.Number));

    public async Task<Duties> OfAsync(Person person, CancellationToken ct)
    {
        var (ids, audiences) = (person.AllIds, person.AllIds.Select(Audience.Person).ToList());
        var resources = await OfferedAsync(ct);
        var workflows =
            from named in db.NamedPeople
            join version in Latest on named.VersionId equals version.Id
            where ids.Contains(named.PersonId)
            select version.Key;
        var periods = db.Deputations.NotOverAt(clock.GetUtcNow()).Where(period => ids.Contains(period.DeputyId));
        return new Duties(
            [.. resources.Where(resource => resource.Deciders.Intersect(audiences).Any()).OrderBy(resource => resource.Name)],
            await workflows.Distinct().Order().ToListAsync(ct),
            await db.Grants.CountAsync(grant => grant.SponsorId == person.Id && grant.State != GrantState.Ended, ct),
            await db.Requests.CountAsync(request => request.SponsorId == person.Id && request.ClosedAt == null, ct),
            await db.TaskAudiences.CountAsync(audience => audience.Inbox != null && audiences.Contains(audience.Inbox), ct),
            await periods.Select(period => period.AbsentName).Distinct().Order().ToListAsync(ct));
    }

    /// <summary>Everyone who has left and still answers for something.</summary>
    public async Task<List<Person>> LeaversAsync(CancellationToken ct)
    {
        var approvers = (await OfferedAsync(ct))
            .SelectMany(resource => resource.Deciders).Select(Audience.PersonIdIn).OfType<string>().Distinct().ToList();
        var (latest, periods) = (Latest, db.Deputations.NotOverAt(clock.GetUtcNow()));

        // The duties of a merged record belong to the remaining one, whose person may have left since.
        var named = await db.People.Where(person => person.LeftAt != null || person.MergedIntoId != null)
            .Where(person => approvers.Contains(person.Id)
                || db.NamedPeople.Any(each => each.PersonId == person.Id && latest.Any(version => version.Id == each.VersionId))
                || db.Grants.Any(grant => grant.SponsorId == person.Id && grant.State != GrantState.Ended)
                || db.Requests.Any(request => request.SponsorId == person.Id && request.ClosedAt == null)
                || db.TaskAudiences.Any(audience => audience.Inbox == "person:" + person.Id)
                || periods.Any(period => period.DeputyId == person.Id))
            .ToListAsync(ct);
        var people = new List<Person>();
        foreach (var person in named)
        {
            people.Add(await persons.GetAsync(person.Id, ct));
        }

        return [.. people.Where(person => person.HasLeft).Distinct()];
    }

    private async Task<IEnumerable<Resource>> OfferedAsync(CancellationToken ct) =>
        (await allResources.ListAsync(ct)).Where(resource => resource.RetiredAt is null);
}

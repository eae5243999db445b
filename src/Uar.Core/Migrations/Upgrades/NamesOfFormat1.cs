using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Leavers;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Migrations.Upgrades;

/// <summary>
/// Resolves the usernames that release 0.1.0 stored to people. One that does not match exactly one person becomes an "unknown" placeholder,
/// which has no rights and is on the handover list. It is safe to repeat.
/// </summary>
[Scoped]
internal sealed class NamesOfFormat1(
    UarDb db, UnitOfWork work, AudienceNames names, DefinitionStore definitions, Responsibilities responsibilities, WaitingJobs later,
    TimeProvider clock)
{
    /// <returns>False when the directory does not answer.</returns>
    public async Task<bool> TryTieAsync(CancellationToken ct)
    {
        try
        {
            await TieAsync(ct);
            return true;
        }
        catch (OutageException)
        {
            return false;
        }
    }

    public async Task TieAsync(CancellationToken ct)
    {
        await work.RunAsync(() => TieResourcesAsync(ct), ct);
        var sponsored = db.Requests.Where(request => request.Sponsor != null && request.SponsorId == null
            && (request.ClosedAt == null || db.Grants.Any(grant => grant.RequestId == request.Id)));
        foreach (var id in await sponsored.Select(request => request.Id).ToListAsync(ct))
        {
            await work.RunAsync(() => TieSponsorAsync(id, ct), ct);
        }

        var running = db.Instances.Where(instance => instance.EndedAt == null).Select(instance => instance.VersionId).Distinct();
        foreach (var id in (await running.ToListAsync(ct)).Union((await definitions.AllLatestAsync(ct)).Select(each => each.VersionId)))
        {
            await work.RunAsync(() => TieVersionAsync(id, ct), ct);
        }

        foreach (var id in await db.TaskAudiences.Where(each => each.Name.StartsWith("user:")).Select(each => each.TaskId).Distinct()
            .ToListAsync(ct))
        {
            await work.RunAsync(() => TieTaskAsync(id, ct), ct);
        }

        var owners = db.Tickets.Where(each => each.OwnerId == null).Select(each => each.Username).Distinct();
        foreach (var username in await owners.ToListAsync(ct))
        {
            await work.RunAsync(() => TieTicketsAsync(username, ct), ct);
        }

        await work.RunAsync(() => FinishAsync(ct), ct);
    }

    private async Task TieResourcesAsync(CancellationToken ct)
    {
        foreach (var resource in await db.Resources.ToListAsync(ct))
        {
            var approvers = new List<string>();
            foreach (var audience in resource.Approvers)
            {
                approvers.Add(Audience.UsernameIn(audience) is { } username
                    ? Audience.Person((await names.MeantByAsync(username, resource.EditedAt ?? clock.GetUtcNow(), ct)).Id)
                    : audience);
            }

            resource.Approvers = approvers;
        }
    }

    private async Task TieSponsorAsync(string requestId, CancellationToken ct)
    {
        var request = (await db.Requests.FindAsync([requestId], ct))!;
        request.SponsorId = (await names.MeantByAsync(request.Sponsor!, await WrittenAtAsync(request, request.CreatedAt, ct), ct)).Id;
        (await db.Grants.Where(grant => grant.RequestId == requestId).ToListAsync(ct))
            .ForEach(grant => grant.SponsorId = request.SponsorId);
    }

    private async Task TieVersionAsync(string versionId, CancellationToken ct)
    {
        var publishedAt = await db.WorkflowVersions.Where(version => version.Id == versionId).Select(version => version.PublishedAt)
            .SingleAsync(ct);
        foreach (var username in NamedPerson.UsernamesIn((await definitions.GetAsync(versionId, ct)).Process))
        {
            _ = await db.NamedPeople.FindAsync([versionId, username], ct) ?? db.NamedPeople.Add(new NamedPerson
            {
                VersionId = versionId,
                Username = username,
                PersonId = (await names.MeantByAsync(username, publishedAt, ct)).Id,
            }).Entity;
        }
    }

    /// <summary>Resolves the usernames in a task's audiences. Closed tasks need it too, as they decide who may read the request.</summary>
    private async Task TieTaskAsync(string taskId, CancellationToken ct)
    {
        var task = await db.Tasks.Include(each => each.Audiences).Include(each => each.Request).SingleAsync(each => each.Id == taskId, ct);
        foreach (var audience in task.Audiences.FindAll(each => Audience.UsernameIn(each.Name) is not null))
        {
            var (username, askedAt) = (Audience.UsernameIn(audience.Name)!, audience.AssignedBy is null ? task.OpenedAt : task.ClosedAt
                ?? clock.GetUtcNow());
            var personId = (username == task.Request!.Sponsor ? task.Request.SponsorId : null)
                ?? (await names.MeantByAsync(username, await WrittenAtAsync(task.Request, askedAt, ct), ct)).Id;
            task.Replace(audience, new NamedAudience(Audience.Person(personId), audience.Name));
        }
    }

    /// <summary>
    /// Resolves the owners of imported tickets, which had only a username. If that is uncertain, only staff can read the ticket.
    /// </summary>
    private async Task TieTicketsAsync(string username, CancellationToken ct)
    {
        foreach (var ticket in await db.Tickets.Where(each => each.OwnerId == null && each.Username == username).ToListAsync(ct))
        {
            var holders = await db.Requests.Where(request => request.Account!.Username == username && request.CreatedAt <= ticket.CreatedAt)
                .Select(request => request.Account!.DirectoryId).Distinct().ToListAsync(ct);
            ticket.OwnerId = holders is [var only] ? only : (await names.CertainlyMeantByAsync(username, ticket.CreatedAt, ct))?.Id;
        }
    }

    /// <summary>When a request's usernames were looked up: at the given time, or at the request's import if that was later.</summary>
    private async Task<DateTimeOffset> WrittenAtAsync(Request request, DateTimeOffset time, CancellationToken ct) =>
        await db.AuditEvents.Where(each => each.TargetId == request.Id && each.Type == "access_request.imported")
            .Select(each => (DateTimeOffset?)each.At).FirstOrDefaultAsync(ct) is { } imported && imported > time ? imported : time;

    private async Task FinishAsync(CancellationToken ct)
    {
        later.Add(new TieNames(VersionId: null));
        foreach (var unknown in await db.People.Where(person => person.LeftAt != null && person.DirectoryId == null).ToListAsync(ct))
        {
            if ((await responsibilities.OfAsync(unknown, ct)).MailAbout(unknown) is { } mail)
            {
                later.Add(mail);
            }
        }
    }
}

/// <summary>Resolves the stored usernames later, when the directory was down during the upgrade.</summary>
[JobName("upgrade.tie-names")]
public sealed record TieFormerNames : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class TieFormerNamesHandler(NamesOfFormat1 names) : JobHandler<TieFormerNames>
{
    protected override Task RunAsync(TieFormerNames job, CancellationToken ct) => names.TieAsync(ct);

    protected override Task<FailedJob?> GiveUpAsync(TieFormerNames job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(
            new FailedJob("Approvers and sponsors who are named by username cannot answer yet") { MustSucceed = true });
}

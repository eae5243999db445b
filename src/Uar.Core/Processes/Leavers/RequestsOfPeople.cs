using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Leavers;

/// <summary>Keeps requests with their people through a rename and a merge, and closes those of someone who leaves.</summary>
internal sealed class RequestsOfPeople(
    UarDb db, UnitOfWork work, RunStore runs, Engine engine, DirectGrants direct, Responsibilities responsibilities, RequestHistory history)
    : ISubscriber<PersonRenamed>, ISubscriber<PersonMerged>, ISubscriber<PersonLeft>
{
    public Task HandleAsync(PersonRenamed happened, CancellationToken ct) =>
        happened.FormerEmail == happened.Person.Email
            ? Task.CompletedTask
            : ClaimAsync(happened.Person, happened.FormerEmail, isStillTheirs: false, ct);

    public async Task HandleAsync(PersonMerged happened, CancellationToken ct)
    {
        var (former, person) = happened;
        foreach (var request in await db.Requests.Where(each => each.PersonId == former.Id || each.SponsorId == former.Id).ToListAsync(ct))
        {
            request.PersonId = request.PersonId == former.Id ? person.Id : request.PersonId;
            request.SponsorId = request.SponsorId == former.Id ? person.Id : request.SponsorId;
        }
    }

    public async Task HandleAsync(PersonLeft happened, CancellationToken ct)
    {
        var person = happened.Person;
        await ClaimAsync(person, person.Email, isStillTheirs: person.LeftReason != FollowDirectory.Deleted, ct);
        await db.Requests.Where(each => each.PersonId == person.Id).LoadAsync(ct);
        var requests = db.Tracked<Request>().FindAll(each => each.PersonId == person.Id);
        foreach (var request in requests.Where(each => each.ClosedAt is null))
        {
            await CloseAsync(request, person, ct);
        }

        var ids = requests.ConvertAll(request => request.Id);
        (await db.Links.Where(link => link.SpentAt == null && ids.Contains(link.SubjectId)).ToListAsync(ct))
            .ForEach(link => link.SpentAt = person.LeftAt);
        if ((await responsibilities.OfAsync(person, ct)).MailAbout(person) is { } mail)
        {
            work.Enqueue(mail);
        }
    }

    /// <summary>
    /// Links public requests that match only by address or account to the person, before that address can pass to someone else.
    /// </summary>
    /// <param name="isStillTheirs">
    /// False when the address may have passed on already. Open requests are then skipped, as they could be the new holder's.
    /// </param>
    private async Task ClaimAsync(Person person, string? email, bool isStillTheirs, CancellationToken ct)
    {
        var unclaimed = db.Requests.Where(each => each.PersonId == null
                && (each.LinkedDirectoryId == null
                    ? email != null && each.Email == email && (isStillTheirs || each.ClosedAt != null)
                    : each.LinkedDirectoryId == person.DirectoryId));
        (await unclaimed.ToListAsync(ct)).ForEach(request => request.PersonId = person.Id);
    }

    /// <summary>Cancels a leaver's request. It sends no mail, as the mailbox is closed or no longer theirs.</summary>
    private async Task CloseAsync(Request request, Person person, CancellationToken ct)
    {
        const string Reason = "the requester has left";
        if (request.Workflow == Request.DirectWorkflow)
        {
            await direct.DropHeldAsync(request.Id, RequestStatus.Cancelled, PersonLeft.Reason, ct);
            return;
        }

        (request.StoppedBy, request.StopReason) = (person.LeftBy, Reason);
        history.Add(request.Id, HistoryKind.Change, $"Stopped: {Reason}", person.LeftBy);
        await engine.CancelAsync(await runs.OfRequestAsync(request.Id, ct), RequestStatus.Cancelled, ct);
    }
}

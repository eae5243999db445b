using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.ApiClients;
using Uar.Core.People.Deputies;
using Uar.Core.People.Identities;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Leavers;

/// <param name="Successor">A username.</param>
/// <param name="Duties">The keys of the duties to hand over; all of them if not given.</param>
public sealed record HandoverOrder(string? Successor, IReadOnlyList<string?>? Duties = null);

/// <param name="Kept">What stays on the list although it was chosen, each with the reason.</param>
public sealed record HandedOver(PersonView Successor, IReadOnlyList<string> Kept);

/// <summary>Lets an admin hand a leaver's duties to a successor. The leaver's past decisions stay theirs.</summary>
[Scoped]
public sealed class HandOver(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    PersonStore persons,
    Principals people,
    AudienceMembers members,
    Responsibilities responsibilities,
    RunStore runs,
    Approvers approvers,
    TaskRoster roster,
    TaskMail mail,
    NameDeputy deputies,
    IncidentLog incidents,
    RequestHistory history,
    AuditLog audit,
    TimeProvider clock)
{
    private const string Field = "successor";

    public Task<HandedOver> RunAsync(string id, HandoverOrder order, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Person, id), ct);
            var leaver = await persons.GetAsync(id, ct);
            var duties = await responsibilities.OfAsync(leaver, ct);
            var chosen = Choose(leaver, duties, order.Duties);
            var known = await SuccessorAsync(order.Successor, chosen.Contains(Duty.Sponsorships), ct);
            var (successor, move) = (await persons.FindOrAddAsync(known, ct), new Move(leaver, known, admin));

            // Forces a conflict if the leaver returns, or the successor leaves, at the same time.
            leaver.Touch();
            successor.Touch();
            foreach (var resource in duties.Resources.Where(each => chosen.Contains(Duty.OfResource(each.Key))))
            {
                await PassResourceAsync(resource.Key, move, ct);
            }

            await PassWorkflowsAsync([.. duties.Workflows.Where(key => chosen.Contains(Duty.OfWorkflow(key)))], move, ct);
            var sponsored = chosen.Contains(Duty.Sponsorships) ? await PassSponsorshipsAsync(move, ct) : [];
            await PassTasksAsync(chosen.Contains(Duty.Tasks), sponsored, move, ct);
            if (chosen.Contains(Duty.Deputy))
            {
                await PassPeriodsAsync(move, ct);
            }

            var facts = new { leaver.Username, successor = successor.Username, successorId = successor.Id, duties = chosen, move.Kept };
            audit.Record("person.handed_over", leaver.Target, facts);
            return new HandedOver(PersonView.Of(successor), [.. move.Kept.Distinct()]);
        },
        ct);

    private static List<string> Choose(Person leaver, Duties duties, IReadOnlyList<string?>? wanted)
    {
        var all = duties.List().Select(duty => duty.Key).ToList();
        if (!leaver.HasLeft || all.Count == 0)
        {
            throw RefusalException.Conflict($"{leaver.Name} {(leaver.HasLeft ? "answers for nothing any more" : "has not left")}.");
        }

        return wanted switch
        {
            null => all,
            [] => throw RefusalException.Invalid("duties", "Choose what to hand over."),
            _ when wanted.Except(all).Any() =>
                throw RefusalException.Invalid("duties", $"{leaver.Name} does not answer for all of that. Look at the list again."),
            _ => all.FindAll(wanted.Contains),
        };
    }

    private async Task<KnownPerson> SuccessorAsync(string? typed, bool sponsors, CancellationToken ct)
    {
        var username = UserText.Required(typed, Field, 256, "Give the successor's username.").ToLowerInvariant();
        var successor = await members.NamedAsync(username, ct)
            ?? throw RefusalException.Invalid(Field, $"Nobody who can sign in has the username '{username}'.");
        return !sponsors || await people.WasLastKnownAsAsync(successor.PersonId, Roles.Sponsor, ct)
            ? successor
            : throw RefusalException.Invalid(
                Field, $"{successor.Name} does not have the sponsor role. Choose someone who has, or leave the sponsorships out.");
    }

    private async Task PassResourceAsync(string key, Move move, CancellationToken ct)
    {
        var resource = (await db.Resources.FindAsync([key], ct))!;
        string Pass(string audience) => move.From.Contains(audience) ? move.To.Stored : audience;
        (resource.Approvers, resource.Owners) =
            ([.. resource.Approvers.Select(Pass).Distinct()], [.. resource.Owners.Select(Pass).Distinct()]);

        // Only the stages change: a successor takes over approving, but not the leaver's eligibility.
        resource.Policy = resource.Policy with { Stages = resource.Policy.WithPeople(Pass).Stages };
    }

    /// <summary>
    /// Points the leaver's name in the diagrams at the successor. It does so in every version, as requests may still run on an older one.
    /// </summary>
    private async Task PassWorkflowsAsync(List<string> keys, Move move, CancellationToken ct)
    {
        var ids = move.Leaver.AllIds;
        var named = db.NamedPeople.Where(each => ids.Contains(each.PersonId)
            && db.WorkflowVersions.Any(version => version.Id == each.VersionId && keys.Contains(version.Key)));
        (await named.ToListAsync(ct)).ForEach(each => each.PersonId = move.Successor.PersonId);
    }

    /// <returns>The ids of the open requests that have the successor as their sponsor now.</returns>
    private async Task<List<string>> PassSponsorshipsAsync(Move move, CancellationToken ct)
    {
        var (leaver, successor, passed) = (move.Leaver, move.Successor, new List<string>());
        var told = $"{successor.Name} is the sponsor now, as {leaver.Name} has left";

        // A grant that has ended can still come back, by its holder's return or by a late renewal.
        var grants = db.Grants.Where(grant => grant.SponsorId == leaver.Id
            && (grant.State != GrantState.Ended || grant.IsSuspended || grant.RenewalDueAt != null));
        foreach (var grant in await grants.ToListAsync(ct))
        {
            if (move.MaySponsor(person => person.Is(grant.PersonId)))
            {
                grant.SponsorId = successor.PersonId;
                history.Add(grant.RequestId, HistoryKind.Change, told, move.Admin.Username);
            }
        }

        foreach (var request in await db.Requests.Where(each => each.SponsorId == leaver.Id && each.ClosedAt == null).ToListAsync(ct))
        {
            if (move.MaySponsor(person => approvers.IsRequester(request, person)))
            {
                (request.SponsorId, request.Sponsor) = (successor.PersonId, successor.Username);
                history.Add(request.Id, HistoryKind.Change, told, move.Admin.Username);
                passed.Add(request.Id);
            }
        }

        return passed;
    }

    /// <summary>
    /// Hands over open approvals. Those of a sponsorship go with it, including a renewal that went to the admins when its sponsor was gone.
    /// </summary>
    private async Task PassTasksAsync(bool all, List<string> sponsored, Move move, CancellationToken ct)
    {
        var audiences = move.From;
        var tasks = db.Tasks.Where(task => task.State == TaskState.Open && task.Kind == TaskKind.Approval);
        var asking = tasks.Where(task => task.Audiences.Any(each => audiences.Contains(each.Name))
            && (all || sponsored.Contains(task.RequestId)));
        var renewals = tasks.Where(task => task.Request!.RenewsGrantId != null && sponsored.Contains(task.RequestId)
            && task.Stage == null && task.Audiences.Any(each => each.Name == Audience.Role(Roles.Admin)));
        foreach (var id in await asking.Select(task => task.Id).Union(renewals.Select(task => task.Id)).ToListAsync(ct))
        {
            var (run, task) = await runs.OfTaskAsync(id, ct);
            if (ObjectionTo(run, task, move) is { } objection)
            {
                move.Kept.Add($"\"{task.Name}\" for {run.Request.Name}: {objection}.");
                continue;
            }

            task.Audiences.RemoveAll(audience => audiences.Contains(audience.Name));
            task.Address([move.To]);
            task.Audiences.Single(audience => audience.Name == move.To.Stored).AssignedBy = move.Admin.Username;
            run.OpenIncidents.FindAll(each => each.TokenId == task.TokenId).ForEach(each => incidents.Close(each, IncidentState.Resolved));
            run.Instance.Touch();
            mail.AskAnew(run.Request, task);
            var told = $"Handed \"{task.Name}\" to {move.Successor.Name}, as {move.Leaver.Name} has left";
            history.AddAt(run.Instance, task.ElementId, HistoryKind.Change, told, move.Admin.Username);
        }
    }

    private string? ObjectionTo(Run run, HumanTask task, Move move) =>
        approvers.IsRequester(run.Request, move.Admin) ? "you cannot choose the approvers of your own request"
        : !roster.CanAnswer(run, task, move.Successor) ? $"{move.Successor.Name} is the requester, or has had a say in it already"
        : task.Quorum > 1 && task.Audiences.Exists(each => each.Name == move.To.Stored) ? $"it needs someone besides {move.Successor.Name}"
        : null;

    private async Task PassPeriodsAsync(Move move, CancellationToken ct)
    {
        var (ids, deputy) = (move.Leaver.AllIds, await people.FindAsync(move.Successor.PersonId, ct));
        foreach (var period in await db.Deputations.NotOverAt(clock.GetUtcNow()).Where(each => ids.Contains(each.DeputyId)).ToListAsync(ct))
        {
            if (deputy is null || deputy.Is(period.AbsentId))
            {
                move.Kept.Add($"Standing in for {period.AbsentName}: a deputy needs a directory account, and must be someone else.");
                continue;
            }

            await deputies.ReplaceAsync(period, deputy, move.Admin, ct);
        }
    }

    private sealed record Move(Person Leaver, KnownPerson Successor, Principal Admin)
    {
        public List<string> From { get; } = [.. Leaver.AllIds.Select(Audience.Person)];

        public NamedAudience To { get; } = new(Audience.Person(Successor.PersonId), Audience.User(Successor.Username));

        public List<string> Kept { get; } = [];

        /// <summary>Nobody sponsors themselves, or chooses their own sponsor.</summary>
        public bool MaySponsor(Func<KnownPerson, bool> isHolder)
        {
            var holder = new[] { Successor, Admin }.FirstOrDefault(isHolder);
            Kept.AddRange(holder is null ? [] : [$"Sponsoring {holder.Name}: nobody sponsors themselves, or chooses their own sponsor."]);
            return holder is null;
        }
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Insight.Reports;

public static class PersonParts
{
    public const string Requests = "requests";
    public const string Decisions = "decisions";
    public const string Activity = "activity";

    public static readonly IReadOnlyList<string> All = [Requests, Decisions, Activity];
}

/// <summary>A request, a decision or an audit event, in the columns that they share.</summary>
public sealed class PersonEntry
{
    public required string Id { get; init; }

    public required DateTimeOffset At { get; init; }

    /// <summary>The request's status, the decision's outcome or the event's type.</summary>
    public required string What { get; init; }

    /// <summary>Who asked, decided or acted.</summary>
    public string? By { get; init; }

    public string? OnBehalfOf { get; init; }

    /// <summary>The requester's name, or the kind of thing that an event is about.</summary>
    public string? About { get; init; }

    public string? Resource { get; init; }

    public string? Channel { get; init; }

    public string? Detail { get; init; }

    public string? RequestId { get; init; }
}

/// <summary>The rows that belong to one person. It reads no directory, so it also finds people who have left.</summary>
/// <param name="person">Null for an address that has only asked, and for a name that only imported rows hold.</param>
/// <param name="namesakesSince">Rows that hold only a name count from this time, in case someone else had the name before.</param>
/// <param name="namesakesUntil">Rows that hold only a name count until this time, in case someone else has the name since.</param>
internal sealed class PersonFile(
    UarDb db, string key, Person? person, List<string> names, List<Account> accounts, DateTimeOffset namesakesSince,
    DateTimeOffset namesakesUntil)
{
    private readonly List<string> _accountIds = [.. accounts.Select(account => account.Id)];
    private readonly List<string> _ids = [.. person?.AllIds ?? []];

    public string Key => key;

    public Person? Person => person;

    public IReadOnlyList<Account> Accounts => accounts;

    public IQueryable<Request> OwnRequests => db.Requests.Where(request => _ids.Contains(request.PersonId!)
        || (request.PersonId == null && (names.Contains(request.Username!) || names.Contains(request.Email!))
            && request.CreatedAt >= namesakesSince && request.CreatedAt < namesakesUntil));

    public IQueryable<Decision> OwnDecisions => db.Decisions.Where(each => _ids.Contains(each.DeciderId)).Concat(
        db.Decisions.Where(each => names.Contains(each.Decider) && !_ids.Contains(each.DeciderId)
            && !db.People.Any(other => other.Id == each.DeciderId)));

    public IQueryable<Grant> Grants => db.Grants.Where(grant => _ids.Contains(grant.PersonId));

    public static async Task<PersonFile> OpenAsync(UarDb db, string? text, CancellationToken ct)
    {
        var key = UserText.Required(text, "person", 320, "Give a username or an e-mail address.").ToLowerInvariant();
        var asked = db.Requests.Where(request => request.Email == key && request.PersonId != null).Select(request => request.PersonId);
        if ((await db.PersonMeantBy(key).AsNoTracking().FirstOrDefaultAsync(ct)
            ?? await db.People.AsNoTracking().Where(each => asked.Contains(each.Id)).OrderBy(each => each.Id)
                .FirstOrDefaultAsync(ct)) is not { } person)
        {
            return new PersonFile(db, key, person: null, [key], [], DateTimeOffset.MinValue, DateTimeOffset.MaxValue);
        }

        var former = await db.FormerNames.Where(each => each.PersonId == person.Id).Select(each => each.Name).ToListAsync(ct);
        List<string> names = [.. former.Concat([person.Username, person.Email, key]).OfType<string>().Distinct()];
        var identities = db.Identities.Where(each => each.PersonId == person.Id).Select(each => each.Value);
        var namesakes = await db.People.Where(other => names.Contains(other.Username))
            .Concat(db.People.Where(other => db.FormerNames.Any(each => each.PersonId == other.Id && each.Name == person.Username)))
            .Where(other => other.Id != person.Id && other.MergedIntoId == null && other.DirectoryId != null)
            .Select(other => other.CreatedAt).ToListAsync(ct);
        return new PersonFile(
            db, key, person, names,
            await db.Accounts.AsNoTracking().Where(account => identities.Contains(account.DirectoryId)).ToListAsync(ct),
            namesakes.Exists(met => met < person.CreatedAt) ? person.CreatedAt : DateTimeOffset.MinValue,
            namesakes.Where(met => met > person.CreatedAt).DefaultIfEmpty(DateTimeOffset.MaxValue).Min());
    }

    // Each part joins several lookups by UNION. With OR, the database could use none of their indexes.
    public IQueryable<PersonEntry> Entries(string? part) => part switch
    {
        PersonParts.Requests => Requests(),
        PersonParts.Decisions => Decisions(),
        PersonParts.Activity => Activity(),
        _ => throw RefusalException.Invalid("part", $"part must be one of: {string.Join(", ", PersonParts.All)}."),
    };

    /// <summary>The person's own requests, and those that name them as the sponsor.</summary>
    private IQueryable<PersonEntry> Requests() =>
        from request in db.Requests
        where OwnRequests.Select(own => own.Id)
            .Concat(db.Requests.Where(each => each.SponsorId != null && _ids.Contains(each.SponsorId)).Select(each => each.Id))
            .Concat(db.Requests.Where(each => each.SponsorId == null && each.Sponsor != null && names.Contains(each.Sponsor)
                && each.CreatedAt >= namesakesSince && each.CreatedAt < namesakesUntil).Select(each => each.Id))
            .Contains(request.Id)
        select new PersonEntry
        {
            Id = request.Id,
            At = request.CreatedAt,
            What = request.Status,
            About = request.Name,
            Resource = db.VpnGrants.Any(own => own.RequestId == request.Id) ? Grant.VpnOnlyTitle
                : db.Resources.Where(each => each.Key == request.ResourceKey).Select(each => each.Name).FirstOrDefault(),
            Detail = request.Workflow == Request.DirectWorkflow ? "Direct grant" : request.Sponsor == null
                ? null
                : "Sponsor: " + request.Sponsor,
            RequestId = request.Id,
        };

    /// <summary>Decisions made by the person, by their deputy for them, or on their requests.</summary>
    private IQueryable<PersonEntry> Decisions() =>
        from decision in db.Decisions
        where OwnDecisions.Select(own => own.Id)
            .Concat(db.Decisions.Where(each => each.AbsentId != null && _ids.Contains(each.AbsentId)).Select(each => each.Id))
            .Concat(db.Decisions.Where(each => OwnRequests.Any(own => own.Id == each.RequestId)).Select(each => each.Id))
            .Contains(decision.Id)
        select new PersonEntry
        {
            Id = decision.Id,
            At = decision.At,
            What = decision.Outcome,
            By = decision.Decider,
            OnBehalfOf = decision.OnBehalfOf,
            About = decision.Request!.Name,
            Resource = db.VpnGrants.Any(own => own.RequestId == decision.RequestId) ? Grant.VpnOnlyTitle
                : db.Resources.Where(each => each.Key == decision.Request.ResourceKey).Select(each => each.Name).FirstOrDefault(),
            Channel = decision.Channel,
            Detail = decision.Comment,
            RequestId = decision.RequestId,
        };

    /// <summary>Audit events of what the person did, and of what was done to their accounts, requests and grants.</summary>
    private IQueryable<PersonEntry> Activity() =>
        from each in db.AuditEvents
        where db.AuditEvents.Where(
            own => own.Actor != null && names.Contains(own.Actor) && own.At >= namesakesSince && own.At < namesakesUntil)
            .Concat(db.AuditEvents.Where(about => about.TargetKind == Kinds.Person && _ids.Contains(about.TargetId)))
            .Concat(db.AuditEvents.Where(about =>
                about.TargetKind == Kinds.Account && (_accountIds.Contains(about.TargetId) || _ids.Contains(about.TargetId))))
            .Concat(db.AuditEvents.Where(about => about.TargetKind == Kinds.Request && OwnRequests.Any(own => own.Id == about.TargetId)))
            .Concat(db.AuditEvents.Where(about => about.TargetKind == Kinds.Grant && Grants.Any(grant => grant.Id == about.TargetId)))
            .Select(found => found.Id).Contains(each.Id)
        select new PersonEntry
        {
            Id = "" + each.Id,
            At = each.At,
            What = each.Type,
            By = each.Actor,
            OnBehalfOf = each.OnBehalfOf,
            About = each.TargetKind,
            Channel = each.Channel,
            Detail = each.Address,
            RequestId = each.TargetKind == Kinds.Request ? each.TargetId : null,
        };
}

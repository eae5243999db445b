using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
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
internal sealed class PersonFile(UarDb db, string key, List<Account> accounts)
{
    private readonly List<string> _accountIds = [.. accounts.Select(account => account.Id)];
    private readonly List<string> _directoryIds = [.. accounts.Select(account => account.DirectoryId)];
    private readonly List<string> _names =
        [key, .. accounts.Select(account => account.Username), .. accounts.Select(account => account.Email).OfType<string>()];

    public string Key => key;

    public IReadOnlyList<Account> Accounts => accounts;

    public IQueryable<Request> OwnRequests => db.Requests.Where(request => _names.Contains(request.Username!) || _names.Contains(request.Email!)
        || _accountIds.Contains(request.AccountId!) || _directoryIds.Contains(request.RequesterId!));

    public IQueryable<Decision> OwnDecisions => db.Decisions.Where(each => _names.Contains(each.Decider) || _directoryIds.Contains(each.DeciderId));

    public IQueryable<Grant> Grants => db.Grants.Where(grant => OwnRequests.Select(request => request.Id).Contains(grant.RequestId));

    public static async Task<PersonFile> OpenAsync(UarDb db, string? person, CancellationToken ct)
    {
        var key = UserText.Required(person, "person", 320, "Give a username or an e-mail address.").ToLowerInvariant();
        var accounts = await db.Accounts.AsNoTracking().Where(account => account.Username == key || account.Email == key
            || db.Requests.Any(request => request.Email == key && request.AccountId == account.Id)).ToListAsync(ct);
        return new PersonFile(db, key, accounts);
    }

    public IQueryable<PersonEntry> Entries(string? part) => part switch
    {
        PersonParts.Requests => Requests(),
        PersonParts.Decisions => Decisions(),
        PersonParts.Activity => Activity(),
        _ => throw RefusalException.Invalid("part", $"part must be one of: {string.Join(", ", PersonParts.All)}."),
    };

    /// <summary>Their own, and those that name them as the sponsor.</summary>
    private IQueryable<PersonEntry> Requests() =>
        from request in db.Requests
        where OwnRequests.Select(own => own.Id).Contains(request.Id) || _names.Contains(request.Sponsor!)
        select new PersonEntry
        {
            Id = request.Id,
            At = request.CreatedAt,
            What = request.Status,
            About = request.Name,
            Resource = db.Resources.Where(each => each.Key == request.ResourceKey).Select(each => each.Name).FirstOrDefault(),
            Detail = request.Workflow == Request.DirectWorkflow ? "Direct grant" : request.Sponsor == null ? null : "Sponsor: " + request.Sponsor,
            RequestId = request.Id,
        };

    /// <summary>Those that they made, that a deputy made for them, and that were made about them.</summary>
    private IQueryable<PersonEntry> Decisions() =>
        from decision in db.Decisions
        where _names.Contains(decision.Decider) || _directoryIds.Contains(decision.DeciderId) || _directoryIds.Contains(decision.AbsentId!)
            || OwnDecisions.Select(own => own.DeciderId).Contains(decision.AbsentId!)
            || OwnRequests.Select(own => own.Id).Contains(decision.RequestId)
        select new PersonEntry
        {
            Id = decision.Id,
            At = decision.At,
            What = decision.Outcome,
            By = decision.Decider,
            OnBehalfOf = decision.OnBehalfOf,
            About = decision.Request!.Name,
            Resource = db.Resources.Where(each => each.Key == decision.Request.ResourceKey).Select(each => each.Name).FirstOrDefault(),
            Channel = decision.Channel,
            Detail = decision.Comment,
            RequestId = decision.RequestId,
        };

    /// <summary>What they did, and what was done to their accounts, requests and grants.</summary>
    private IQueryable<PersonEntry> Activity() =>
        from each in db.AuditEvents
        where _names.Contains(each.Actor!)
            || (each.TargetKind == Kinds.Account && (_accountIds.Contains(each.TargetId) || _directoryIds.Contains(each.TargetId)))
            || (each.TargetKind == Kinds.Request && OwnRequests.Select(own => own.Id).Contains(each.TargetId))
            || (each.TargetKind == Kinds.Grant && Grants.Select(grant => grant.Id).Contains(each.TargetId))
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

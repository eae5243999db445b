using Microsoft.EntityFrameworkCore;
using Uar.Core;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Renewals;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;

namespace Uar.Portal.Importing.Sponsored;

/// <summary>Stores the old requests with their history. Each ends up closed, with or without a grant, or waiting for its sponsor.</summary>
[Scoped]
public sealed class SponsoredRequests(
    UarDb db,
    ImportRun import,
    ImportedTerms terms,
    ImportedAccounts accounts,
    SponsoredGrants grants,
    SponsorTasks tasks,
    DefinitionStore definitions,
    AuditLog audit)
{
    private const string Workflow = "sponsored";

    private static readonly string[] Statuses =
    [
        RequestStatus.Approved, RequestStatus.Pending, RequestStatus.Rejected, RequestStatus.Expired, RequestStatus.Withdrawn,
        RequestStatus.Cancelled,
    ];

    /// <param name="chosen">Needed only where the form offers several resources.</param>
    public async Task ImportAsync(IReadOnlyList<OldRequest> requests, string? chosen, CancellationToken ct)
    {
        var form = await definitions.FindLatestAsync(Workflow, ct)
            ?? throw RefusalException.Conflict($"The workflow '{Workflow}' must be published.");
        var offered = await db.Resources.Where(each => each.Workflow == Workflow)
            .OrderBy(each => each.Key).Select(each => each.Key).ToListAsync(ct);
        var resourceKey = (chosen, offered) switch
        {
            (_, []) => throw RefusalException.Conflict($"Add the resource that was sponsored first, with the workflow '{Workflow}'."),
            (null, [var only]) => only,
            _ => offered.Find(key => key == chosen)
                ?? throw RefusalException.Invalid(
                    "resource", $"Name one of the sponsored resources with --resource: {string.Join(", ", offered)}."),
        };
        await grants.LoadRenewableAsync(resourceKey, ct);

        // A grant comes before the request that renews it, and of several that could, the approved one comes first.
        var rows = requests.OrderBy(old => TermOf(old)?.Start).ThenBy(old => Array.IndexOf(Statuses, old.Status)).ThenBy(old => old.AskedAt)
            .Select(old => new DocumentRow<OldRequest>(old.Id, old));
        await foreach (var chunk in import.NewRowsAsync("requests", requests.Count, rows.ToAsyncEnumerable(), ct))
        {
            var oldIds = chunk.Select(row => row.Id).ToList();
            var taken = await db.Requests.Where(each => EF.Parameter(oldIds).Contains(each.Id)).Select(each => each.Id).ToHashSetAsync(ct);
            var resource = await db.Resources.FindAsync([resourceKey], ct);
            foreach (var row in chunk)
            {
                var (old, term) = (row.Document, TermOf(row.Document));
                if (Objection(old, term) is { } reason)
                {
                    row.LeaveOut(reason);
                    import.Report.Note($"A request was left out: {reason}.", old.Place);
                    continue;
                }

                // The old id is kept if it is an ObjectId, which is safe in a URL.
                var id = old.Id.Length == 24 && old.Id.All(char.IsAsciiHexDigit) && !taken.Contains(old.Id) ? old.Id : Ids.New();
                await AddAsync(id, old, term, resource ??= AddResource(resourceKey), form, ct);
            }
        }
    }

    private static string? AddressIn(string? contact) =>
        System.Net.Mail.MailAddress.TryCreate(contact, out var address) ? address.Address.ToLowerInvariant() : null;

    private TermSpan? TermOf(OldRequest old) => old.Quarter is { } quarter ? terms.Find(quarter)
        : old.AskedAt is { } asked && terms.Calendar.At(asked) is { IsDefined: true } term && asked < terms.UntilOf(term) ? term
        : null;

    private bool CouldGiveAccess(OldRequest old, TermSpan? term) =>
        old.Status is RequestStatus.Approved or RequestStatus.Pending && term is not null && terms.UntilOf(term) > import.Now;

    private string? Objection(OldRequest old, TermSpan? term) => old switch
    {
        { User.Username: null } => "it has no user.sunetid",
        { Sponsor.Username: null } => "it has no faculty.sunetid",
        _ when !Statuses.Contains(old.Status) => $"its status '{ExportDocument.Shown(old.Status)}' is unknown",
        { Status: RequestStatus.Approved or RequestStatus.Pending } when term is null => old.Quarter is null
            ? "it names no quarter"
            : $"its quarter '{ExportDocument.Shown(old.Quarter)}' is neither in the files nor a term",
        { AskedAt: null } when term is null => "it has no time and no known quarter",
        _ when CouldGiveAccess(old, term)
            && old.History.Select(OldRequest.OutcomeOf).LastOrDefault(outcome => outcome is not null) is { } last
            && last != old.Status => $"its status is {old.Status}, but its history says {last}",
        _ when CouldGiveAccess(old, term) && accounts.Find(old.User.Username) is null =>
            "its access is not over, and the directory has no such user",
        _ => null,
    };

    private async Task AddAsync(string id, OldRequest old, TermSpan? term, Resource resource, Definition form, CancellationToken ct)
    {
        var askedAt = old.AskedAt ?? (term!.Begins < import.Now ? term.Begins : import.Now);
        var holder = HolderOf(old, term, askedAt);
        var (name, email) = (old.User.Name ?? holder?.Name ?? old.User.Username!, holder?.Email ?? AddressIn(old.Contact));
        var renewed = term is null ? null : grants.TakeRenewedBy(old, term, askedAt);
        var request = new Request
        {
            Id = id,
            Workflow = renewed is null ? Workflow : "renewal",
            ResourceKey = resource.Key,
            RenewsGrantId = renewed,
            Name = name,
            Email = email,
            SearchText = $"{name}\n{email}".ToLowerInvariant(),
            PersonId = holder is null ? null : accounts.PersonOf(holder),
            RequesterId = holder?.Id,
            Username = old.User.Username,
            Sponsor = old.Sponsor.Username,
            SponsorId = old.Sponsor.Username is { } sponsor
                && (CouldGiveAccess(old, term) || old.Status == RequestStatus.Pending || accounts.Find(sponsor) is not null)
                ? accounts.SponsorNamed(sponsor)
                : null,

            // As after a rejection in Uar, the requester's id stays hidden, so that typing it still proves that the sponsor knows them.
            HidesRequester = renewed is null && old.Status != RequestStatus.Approved,
            AnswersJson = StoredJson.Write(old.Answers),
            CreatedAt = askedAt,
            AccountId = old.Status == RequestStatus.Approved && holder is not null ? accounts.Link(holder, askedAt) : null,
        };
        var history = OldHistory.Of(old, request).ToList();
        db.Requests.Add(request);
        history.ForEach(db.Append);
        audit.Record(
            "access_request.imported",
            request.Target,
            new { source = ImportSponsored.Source, oldId = old.Id, old.Status, old.Quarter, old.Submitter, old.SubmittedFrom, old.Contact });
        if (old.Quarter is null && term is not null)
        {
            import.Report.Note("A request names no quarter, and went to the term in which it was made.", old.Place);
        }

        if (old.Status == RequestStatus.Pending)
        {
            await tasks.ResumeAsync(request, term!, form, history[^1].At, ct);
            return;
        }

        var closing = old.History.LastOrDefault(entry => OldRequest.OutcomeOf(entry) == old.Status);
        (request.Status, request.ClosedAt) = (old.Status, closing?.At ?? (old.Status == RequestStatus.Approved ? askedAt : history[^1].At));
        if (old.Status is RequestStatus.Approved or RequestStatus.Rejected
            && Decide(request, old.Sponsor, closing?.By ?? old.Sponsor.Username!) is { Outcome: RequestStatus.Approved } approval)
        {
            grants.Add(request, approval, term!, resource);
        }
    }

    /// <summary>
    /// The request's account. One created after the request's term may have a reused username, so it must also match by address.
    /// </summary>
    private DirectoryAccount? HolderOf(OldRequest old, TermSpan? term, DateTimeOffset askedAt)
    {
        var entry = accounts.Find(old.User.Username);
        var isLater = entry?.CreatedAt > (term is null ? askedAt : terms.UntilOf(term));
        if (entry is not null && (!isLater || (entry.Email is not null && entry.Email == AddressIn(old.Contact))))
        {
            return entry;
        }

        import.Report.Note(
            entry is null ? "The directory has no such user, so their history is tied to no account."
                : "The account of this name is younger than the request, so that is not tied to it.",
            old.User.Username);
        return null;
    }

    private Decision Decide(Request request, OldPerson sponsor, string decider) => db.Decisions.Add(new Decision
    {
        RequestId = request.Id,
        ElementId = "sponsor",
        TokenId = 1,
        DeciderId = accounts.Find(decider)?.Id ?? $"{Channels.Imported}:{decider}",
        Decider = decider,
        DeciderName = (decider == sponsor.Username ? sponsor.Name : null) ?? accounts.Find(decider)?.Name ?? decider,
        OnBehalfOf = decider == sponsor.Username ? null : sponsor.Username,
        SpeaksForResource = true,
        Outcome = request.Status,
        Channel = Channels.Imported,
        At = request.ClosedAt!.Value,
    }).Entity;

    private Resource AddResource(string key)
    {
        var resource = new Resource
        {
            Key = key,
            Name = "Research cluster",
            Workflow = Workflow,
            Approvers = [Audience.Role(Roles.Sponsor)],
        };
        audit.Record("resource.created", new Target(Kinds.Resource, key), new { resource.Name, resource.Workflow, resource.Approvers });
        import.Report.Note("The resource was missing, and was added without groups. Give it its groups at /admin/resources.", key);
        return db.Resources.Add(resource).Entity;
    }
}

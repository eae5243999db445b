using Uar.Core.Accounts;
using Uar.Core.Audit;
using Uar.Core.Authorization;
using Uar.Core.Definitions;
using Uar.Core.Directories;
using Uar.Core.Errors;
using Uar.Core.Instances;
using Uar.Core.Requests;
using Uar.Core.Resources;
using Uar.Core.Settings;
using Uar.Core.Storage;
using Uar.Core.Tasks;
using Uar.Core.Terms;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Grants;

/// <summary>
/// Gives access outside any workflow, inside the caller's unit of work. It still has a request and a decision with a reason, so
/// that it ends on time and can be accounted for like any other.
/// </summary>
[Scoped]
public sealed class DirectGrants(
    UarDb db,
    Gate gate,
    Caller caller,
    RunStore runs,
    AccountBinder accounts,
    RunExpressions expressions,
    GrantLedger ledger,
    RequestHistory history,
    AuditLog audit,
    SiteSettings site,
    TimeProvider clock)
{
    /// <param name="until">A date, time or duration. Without one: the term's end for a resource of terms, else the resource's limit.</param>
    public async Task<Grant> GiveAsync(DirectoryAccount holder, string resourceKey, string? until, string? reason, Principal admin, CancellationToken ct)
    {
        if (holder.Id == admin.DirectoryId)
        {
            throw await gate.DenyAsync(Actions.Manage, Target.All(Kinds.Grant), "You cannot give access to yourself. Ask another admin.", ct);
        }

        var now = clock.GetUtcNow();
        var why = UserText.Required(reason, "reason", AddComment.Longest, "Say why this person should have access.");
        var resource = await db.Resources.FindAsync([resourceKey], ct) ?? throw RefusalException.NotFound("resource");
        var term = (await TermCalendar.ReadAsync(db, site.TimeZone, ct)).At(now);
        var groups = expressions.GroupsOf(resource, term);
        var termGroups = groups.Except(resource.Groups).ToList();
        var end = EndOf(until, termGroups.Count > 0 ? term.Until : resource.LatestEndFrom(now), resource);

        var run = await runs.WithoutInstanceAsync(AddRequest(holder, resource, admin, why), ct);
        var decision = AddDecision(run.Request, admin, why);
        var grant = new Grant
        {
            RequestId = run.Request.Id,
            AccountId = (await accounts.BindAsync(run, holder, AccountOrigin.Linked, ct)).Id,
            Person = holder.Username,
            ResourceKey = resource.Key,
            Groups = groups,
            TermGroups = termGroups,
            TermKey = termGroups.Count > 0 && end == term.Until ? term.Key : null,
            From = now,
            Until = end,
            IsDirect = true,
            DecisionIds = [decision.Id],
            ApprovedBy = [admin.Username],
        };
        await ledger.AddAsync(grant, ct);
        return grant;
    }

    private DateTimeOffset? EndOf(string? until, DateTimeOffset? latest, Resource resource)
    {
        if (string.IsNullOrWhiteSpace(until))
        {
            return latest;
        }

        var now = clock.GetUtcNow();
        var end = IsoDuration.TryParse(until.Trim(), out var length) ? length.AddTo(now)
            : SiteTime.TryParseEnd(until, site.TimeZone, out var time) ? time
            : throw RefusalException.Invalid("until", "Give the end as a date such as 2027-03-14, a time, or a duration such as PT4H.");
        return end <= now ? throw RefusalException.Invalid("until", "This end has passed. Choose a later one.")
            : end > latest ? throw RefusalException.Invalid("until", $"{resource.Name} can be given until {site.FormatEnd(latest.Value)} at most.")
            : end;
    }

    private Request AddRequest(DirectoryAccount holder, Resource resource, Principal admin, string why)
    {
        var request = new Request
        {
            Workflow = Request.DirectWorkflow,
            ResourceKey = resource.Key,
            Status = RequestStatus.Approved,
            Name = holder.Name,
            Email = holder.Email,
            SearchText = $"{holder.Name}\n{holder.Email}".ToLowerInvariant(),
            RequesterId = holder.Id,
            Username = holder.Username,
            CreatedAt = clock.GetUtcNow(),
            ClosedAt = clock.GetUtcNow(),
        };
        history.Add(request.Id, HistoryKind.Decision, $"{admin.Name} gave this access directly", admin.Username);
        audit.Record("access_request.approved", request.Target, new { direct = true, resource = resource.Key, holder.Username, reason = why });
        return db.Requests.Add(request).Entity;
    }

    private Decision AddDecision(Request request, Principal admin, string why) => db.Decisions.Add(new Decision
    {
        RequestId = request.Id,
        ElementId = Definition.None.Process.Start.Id,
        TokenId = 0,
        DeciderId = admin.DirectoryId,
        Decider = admin.Username,
        DeciderName = admin.Name,
        SpeaksForResource = true,
        Outcome = Outcomes.Approved,
        Comment = why,
        Channel = caller.Channel,
        At = clock.GetUtcNow(),
    }).Entity;
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Core.Access.Grants;

/// <param name="Until">A date, time or duration. Without one: the term's end for a resource of terms, else the resource's limit.</param>
public sealed record DirectOrder(string ResourceKey, string? Until, string? Reason)
{
    /// <summary>Null for all of the resource's groups; else the DNs of those that are given, which may be none.</summary>
    public IReadOnlyList<string>? OnlyGroups { get; init; }

    /// <summary>Counts only for an account that is new to Uar.</summary>
    public AccountOrigin Origin { get; init; } = AccountOrigin.Linked;
}

/// <param name="Grant">Null while it waits for a second admin.</param>
public sealed record DirectResult(Request Request, Grant? Grant);

/// <summary>
/// Gives access outside any workflow, inside the caller's unit of work. It still has a request and a decision with a reason, so
/// that it ends on time and can be accounted for like any other.
/// </summary>
[Scoped]
public sealed class DirectGrants(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    Caller caller,
    RunStore runs,
    AccountBinder accounts,
    TermExpressions expressions,
    GrantLedger ledger,
    RequestHistory history,
    AuditLog audit,
    SiteSettings site,
    TimeProvider clock)
{
    // Stored in a decision's TokenId, as a direct grant has no workflow token.
    internal const int FirstAdminStage = 0;
    internal const int SecondAdminStage = 1;

    public async Task<DirectResult> GiveAsync(DirectoryAccount holder, DirectOrder order, Principal admin, CancellationToken ct)
    {
        var request = NewRequest(holder.Id, holder.Username, holder.Name, holder.Email, order);
        var held = await PrepareAsync(request, order, admin, ct);
        await accounts.BindAsync(await runs.WithoutInstanceAsync(request, ct), holder, order.Origin, ct);
        return await GiveOrHoldAsync(held, admin, ct);
    }

    /// <summary>For someone who has no directory account, such as the holder of a VPN record alone.</summary>
    public async Task<DirectResult> GiveWithoutAccountAsync(
        string username, string name, string? email, DirectOrder order, Principal admin, CancellationToken ct) =>
        await GiveOrHoldAsync(await PrepareAsync(NewRequest(null, username, name, email, order), order, admin, ct), admin, ct);

    /// <summary>Refuses a resource or an end that could not be given now, for callers who first have to make an account.</summary>
    public Task CheckAsync(DirectOrder order, CancellationToken ct)
    {
        var request = NewRequest(null, "", "", null, order);
        var onlyGroups = order.OnlyGroups?.Select(DistinguishedName.Normalize).ToList();
        return PlanAsync(
            new HeldGrant { RequestId = request.Id, Request = request, Until = order.Until, OnlyGroups = onlyGroups, Reason = "", GivenBy = "" },
            decisions: [],
            ct);
    }

    /// <summary>Refuses an admin who is the request's holder, by any of their names.</summary>
    public async Task RequireSomeoneElseAsync(Request request, Principal admin, CancellationToken ct)
    {
        if (request.IsFrom(admin.DirectoryId, admin.Email?.ToLowerInvariant())
            || string.Equals(request.Username, admin.Username, StringComparison.OrdinalIgnoreCase))
        {
            throw await gate.DenyAsync(Actions.Manage, Target.All(Kinds.Grant), "You cannot give access to yourself. Ask another admin.", ct);
        }
    }

    /// <summary>Closes a request whose grant still waits for a second admin. For any other it does nothing.</summary>
    public async Task DropHeldAsync(string requestId, string status, string reason, CancellationToken ct)
    {
        if (await db.HeldGrants.Include(each => each.Request).SingleOrDefaultAsync(each => each.RequestId == requestId, ct) is not { } held)
        {
            return;
        }

        db.HeldGrants.Remove(held);
        var request = held.Request;
        (request.Status, request.ClosedAt, request.StoppedBy, request.StopReason) = (status, clock.GetUtcNow(), caller.Username, reason);
        history.Add(requestId, HistoryKind.Change, $"Stopped: {reason}", caller.Username);
        audit.Record(status == RequestStatus.Rejected ? "access_request.denied" : $"access_request.{status}", request.Target, new { direct = true, reason });
    }

    internal async Task<Grant> MakeAsync(HeldGrant held, IReadOnlyList<Decision> decisions, CancellationToken ct)
    {
        var request = held.Request;
        var grant = await PlanAsync(held, decisions, ct);
        (request.Status, request.ClosedAt) = (RequestStatus.Approved, clock.GetUtcNow());
        audit.Record(
            "access_request.approved", request.Target, new { direct = true, resource = request.ResourceKey, request.Username, reason = held.Reason });
        await ledger.AddAsync(grant, ct);
        return grant;
    }

    internal Decision AddDecision(Request request, Principal admin, string outcome, string? comment, int stage) => db.Decisions.Add(new Decision
    {
        RequestId = request.Id,
        ElementId = Definition.None.Process.Start.Id,
        TokenId = stage,
        DeciderId = admin.DirectoryId,
        Decider = admin.Username,
        DeciderName = admin.Name,
        SpeaksForResource = true,
        Outcome = outcome,
        Comment = comment,
        IsStaffNote = stage == SecondAdminStage && outcome == Outcomes.Approved,
        Channel = caller.Channel,
        At = clock.GetUtcNow(),
    }).Entity;

    /// <summary>Whatever can be refused is refused here, before anything is added.</summary>
    private async Task<HeldGrant> PrepareAsync(Request request, DirectOrder order, Principal admin, CancellationToken ct)
    {
        await RequireSomeoneElseAsync(request, admin, ct);
        var held = new HeldGrant
        {
            RequestId = request.Id,
            Request = request,
            Until = string.IsNullOrWhiteSpace(order.Until) ? null : order.Until.Trim(),
            OnlyGroups = order.OnlyGroups?.Select(DistinguishedName.Normalize).ToList(),
            Reason = UserText.Required(order.Reason, "reason", UserText.LongestComment, "Say why this person should have access."),
            GivenBy = admin.Username,
        };
        await PlanAsync(held, [], ct);
        db.Requests.Add(request);
        return held;
    }

    private async Task<DirectResult> GiveOrHoldAsync(HeldGrant held, Principal admin, CancellationToken ct)
    {
        var request = held.Request;
        var decision = AddDecision(request, admin, Outcomes.Approved, held.Reason, FirstAdminStage);
        history.Add(request.Id, HistoryKind.Decision, $"{admin.Name} gave this access directly", admin.Username);
        if (!site.DirectGrantsNeedTwoAdmins)
        {
            return new DirectResult(request, await MakeAsync(held, [decision], ct));
        }

        // One mail for a whole batch.
        if (db.Tracked<HeldGrant>().Count == 0 && !await db.HeldGrants.AnyAsync(ct))
        {
            work.Enqueue(new MailAudience([Audience.Role(Roles.Admin)], "direct-grants-held", RequestId: null));
        }

        db.HeldGrants.Add(held);
        audit.Record("access_request.created", request.Target, new { direct = true, resource = request.ResourceKey, request.Username, reason = held.Reason });
        return new DirectResult(request, Grant: null);
    }

    private async Task<Grant> PlanAsync(HeldGrant held, IReadOnlyList<Decision> decisions, CancellationToken ct)
    {
        var (request, now) = (held.Request, clock.GetUtcNow());
        var resource = await db.Resources.FindAsync([request.ResourceKey], ct) ?? throw RefusalException.NotFound("resource");
        var term = (await TermCalendar.ReadAsync(db, site.TimeZone, ct)).At(now);
        var groups = Grant.Narrow(expressions.GroupsOf(resource, term), held.OnlyGroups);
        var termGroups = groups.Except(resource.Groups).ToList();
        var end = EndOf(held.Until, now, termGroups.Count > 0 ? term.Until : resource.LatestEndFrom(now), resource);
        return new Grant
        {
            RequestId = request.Id,
            AccountId = request.AccountId,
            Person = request.Username!,
            ResourceKey = resource.Key,
            Groups = groups,
            OnlyGroups = held.OnlyGroups,
            TermGroups = termGroups,
            TermKey = termGroups.Count > 0 && end == term.Until ? term.Key : null,
            From = now,
            Until = end,
            IsDirect = true,
            DecisionIds = [.. decisions.Select(decision => decision.Id)],
            ApprovedBy = [.. decisions.Select(decision => decision.Decider)],
        };
    }

    private DateTimeOffset? EndOf(string? until, DateTimeOffset now, DateTimeOffset? latest, Resource resource)
    {
        if (until is null)
        {
            return latest;
        }

        var end = IsoDuration.TryParse(until, out var length) ? length.AddTo(now)
            : SiteTime.TryParseEnd(until, site.TimeZone, out var time) ? time
            : throw RefusalException.Invalid("until", "Give the end as a date such as 2027-03-14, a time, or a duration such as PT4H.");
        return end <= now ? throw RefusalException.Invalid("until", "This end has passed. Choose a later one.")
            : end > latest ? throw RefusalException.Invalid("until", $"{resource.Name} can be given until {site.FormatEnd(latest.Value)} at most.")
            : end;
    }

    private Request NewRequest(string? directoryId, string username, string name, string? email, DirectOrder order) => new()
    {
        Workflow = Request.DirectWorkflow,
        ResourceKey = order.ResourceKey,
        Status = RequestStatus.PendingSecondAdmin,
        Name = name,
        Email = email?.ToLowerInvariant(),
        SearchText = $"{name}\n{email}".ToLowerInvariant(),
        RequesterId = directoryId,
        Username = username,
        CreatedAt = clock.GetUtcNow(),
    };
}

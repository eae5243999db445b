using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Access.Terms;
using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Forms;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Grants;

/// <param name="Until">A date, time or duration. Without one: the term's end for a resource of terms, else the resource's limit.</param>
public sealed record DirectOrder(string ResourceKey, string? Until, string? Reason)
{
    /// <summary>Null for all of the resource's groups; else the DNs of those that are given, which may be none.</summary>
    public IReadOnlyList<string>? OnlyGroups { get; init; }

    public static string? Typed(DateTimeOffset? end) => end?.ToString("O", CultureInfo.InvariantCulture);

    /// <summary>The holder's department, so that a review can show who has moved since.</summary>
    public string? Department { get; init; }

    /// <summary>The origin to record for an account that is new to Uar.</summary>
    public AccountOrigin Origin { get; init; } = AccountOrigin.Linked;
}

/// <param name="Grant">The grant, or null while it waits for a second admin.</param>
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
    PersonStore persons,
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

    public async Task<DirectResult> GiveAsync(DirectoryAccount holder, DirectOrder order, Principal admin, CancellationToken ct) =>
        await GiveAsync(await persons.FindOrAddAsync(holder, ct), order with { Department = holder.Department }, admin, ct);

    /// <param name="holder">May have no directory account, such as the holder of a VPN record alone.</param>
    public async Task<DirectResult> GiveAsync(Person holder, DirectOrder order, Principal admin, CancellationToken ct)
    {
        var request = holder.HasLeft && order.OnlyGroups is not []
            ? throw GrantLedger.HasLeft(holder)
            : NewRequest(holder, order.ResourceKey, order.Department);
        var held = await PrepareAsync(request, holder, order, admin, ct);
        if (holder.DirectoryId is not null)
        {
            await accounts.BindAsync(request, holder, order.Origin, ct);
        }

        return await GiveOrHoldAsync(held, admin, ct);
    }

    /// <summary>Restores a grant that ended when its holder left. The restored grant keeps the original request and decisions.</summary>
    /// <returns>The restored grant, or null while it waits for a second admin.</returns>
    public async Task<Grant?> GiveBackAsync(Person holder, Grant ended, string reason, Principal admin, CancellationToken ct)
    {
        if (!site.DirectGrantsNeedTwoAdmins)
        {
            return await RestoreAsync(ended, ct);
        }

        var request = db.Requests.Add(NewRequest(holder, ended.ResourceKey)).Entity;
        if (holder.DirectoryId is not null)
        {
            await accounts.BindAsync(request, holder, AccountOrigin.Linked, ct);
        }

        var held = new HeldGrant
        {
            RequestId = request.Id,
            Request = request,
            Until = DirectOrder.Typed(ended.PlannedUntil),
            OnlyGroups = ended.OnlyGroups,
            RestoresGrantId = ended.Id,
            Reason = reason,
            GivenBy = admin.Username,
        };
        return (await GiveOrHoldAsync(held, admin, ct)).Grant;
    }

    /// <summary>Refuses a resource or an end that could not be given now.</summary>
    /// <returns>A sample grant with the groups and the end that the order would give. It has no holder, and is not stored.</returns>
    public Task<Grant> CheckAsync(DirectOrder order, CancellationToken ct)
    {
        var request = NewRequest(new Person { Username = "", Name = "", CreatedAt = default }, order.ResourceKey);
        var onlyGroups = order.OnlyGroups?.Select(DistinguishedName.Normalize).ToList();
        return PlanAsync(
            new HeldGrant
            {
                RequestId = request.Id,
                Request = request,
                Until = order.Until,
                OnlyGroups = onlyGroups,
                Reason = "",
                GivenBy = "",
            },
            decisions: [],
            ct);
    }

    /// <summary>What the resource's policy says of giving this to the person from now on.</summary>
    /// <param name="holder">Null for someone whose account is yet to be made.</param>
    public async Task<List<PolicyCheck>> CheckPolicyAsync(Grant grant, Person? holder, CancellationToken ct) =>
        grant.OpensAccount && await db.Resources.FindAsync([grant.ResourceKey], ct) is { } resource
            ? await ledger.CheckAsync(resource, holder, grant.From, grant.EndedEarly ? grant.PlannedUntil : grant.Until, ct)
            : [];

    /// <summary>Refuses an admin who is the request's holder, by any of their names.</summary>
    public async Task RequireSomeoneElseAsync(Request request, Principal admin, CancellationToken ct)
    {
        if (request.IsFrom(admin) || (request.Email is not null && request.Email == admin.Email)
            || string.Equals(request.Username, admin.Username, StringComparison.OrdinalIgnoreCase))
        {
            throw await gate.DenyAsync(
                Actions.Manage, Target.All(Kinds.Grant), "You cannot give access to yourself. Ask another admin.", ct);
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
        audit.Record(
            status == RequestStatus.Rejected ? "access_request.denied" : $"access_request.{status}",
            request.Target, new { direct = true, reason });
    }

    internal async Task<Grant> MakeAsync(HeldGrant held, IReadOnlyList<Decision> decisions, CancellationToken ct)
    {
        var request = held.Request;
        var ended = held.RestoresGrantId is null ? null : await db.Grants.FindAsync([held.RestoresGrantId], ct);
        if (ended is not null && (!ended.IsSuspended || ended.PlannedUntil <= clock.GetUtcNow()))
        {
            throw RefusalException.Conflict("The access that it would give back has run out.");
        }

        var grant = ended is null ? await PlanAsync(held, decisions, ct) : null;
        (request.Status, request.ClosedAt) = (RequestStatus.Approved, clock.GetUtcNow());
        audit.Record(
            "access_request.approved", request.Target,
            new { direct = true, resource = request.ResourceKey, request.Username, reason = held.Reason });
        if (grant is null)
        {
            return await RestoreAsync(ended!, ct);
        }

        await ledger.GiveAsync(grant, approvals: null, ct);
        return grant;
    }

    internal Decision AddDecision(
        Request request, Principal admin,
        string outcome, string? comment, int stage) => db.Decisions.Add(new Decision
        {
            RequestId = request.Id,
            ElementId = Definition.None.Process.Start.Id,
            TokenId = stage,
            DeciderId = admin.PersonId,
            Decider = admin.Username,
            DeciderName = admin.Name,
            SpeaksForResource = true,
            Outcome = outcome,
            Comment = comment,
            IsStaffNote = stage == SecondAdminStage && outcome == Outcomes.Approved,
            Channel = caller.Channel,
            At = clock.GetUtcNow(),
        }).Entity;

    /// <summary>Builds the pending grant and adds its request. Every check runs first, so that a refusal leaves nothing behind.</summary>
    private async Task<HeldGrant> PrepareAsync(Request request, Person holder, DirectOrder order, Principal admin, CancellationToken ct)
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
        PolicyRefusalException.ThrowIfUnmet(await CheckPolicyAsync(await PlanAsync(held, [], ct), holder, ct));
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

        // The admins are mailed only about the first grant that waits, so a whole batch causes one mail.
        if (db.Tracked<HeldGrant>().Count == 0 && !await db.HeldGrants.AnyAsync(ct))
        {
            work.Enqueue(new MailAudience([Audience.Role(Roles.Admin)], "direct-grants-held", RequestId: null));
        }

        db.HeldGrants.Add(held);
        audit.Record(
            "access_request.created", request.Target,
            new { direct = true, resource = request.ResourceKey, request.Username, reason = held.Reason });
        return new DirectResult(request, Grant: null);
    }

    /// <summary>Restores the grant with the groups that the resource has now.</summary>
    private async Task<Grant> RestoreAsync(Grant ended, CancellationToken ct)
    {
        var resource = (await db.Resources.FindAsync([ended.ResourceKey], ct))!;
        var term = (await TermCalendar.ReadAsync(db, site.TimeZone, ct)).At(ended.From);
        var groups = Grant.Narrow(expressions.GroupsOf(resource, term), ended.OnlyGroups);
        return await ledger.RestoreAsync(ended, resource, groups, ct);
    }

    private async Task<Grant> PlanAsync(HeldGrant held, IReadOnlyList<Decision> decisions, CancellationToken ct)
    {
        var (request, now) = (held.Request, clock.GetUtcNow());
        var resource = await db.Resources.FindAsync([request.ResourceKey], ct) ?? throw RefusalException.NotFound("resource");
        var term = (await TermCalendar.ReadAsync(db, site.TimeZone, ct)).At(now);
        var all = expressions.GroupsOf(resource, term);
        var groups = Grant.Narrow(all, held.OnlyGroups);
        var (termGroups, entitlements) = (groups.Except(resource.Groups).ToList(), resource.EntitlementsAmong(held.OnlyGroups));
        var end = EndOf(held.Until, now, termGroups.Count > 0 ? term.Until : resource.LatestEndFrom(now), resource);
        return new Grant
        {
            RequestId = request.Id,
            PersonId = request.PersonId!,
            ResourceKey = resource.Key,
            Groups = groups,
            OnlyGroups = held.OnlyGroups,
            TermGroups = termGroups,
            Entitlements = entitlements,

            // An endpoint gives the whole resource, so a grant of only a part of it calls no endpoint.
            Endpoints = groups.Count < all.Count || entitlements.Count < resource.Entitlements.Count ? [] : null,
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

        var end = TypedDuration.TryParse(until, out var length) ? length.AddTo(now)
            : SiteTime.TryParseEnd(until, site.TimeZone, out var time) ? time
            : throw RefusalException.Invalid("until", "Give the end as a date such as 2027-03-14, a time, or a duration such as 4 hours.");
        return end <= now ? throw RefusalException.Invalid("until", "This end has passed. Choose a later one.")
            : end > latest
                ? throw RefusalException.Invalid("until", $"{resource.Name} can be given until {site.FormatEnd(latest.Value)} at most.")
            : end;
    }

    private Request NewRequest(Person holder, string resourceKey, string? department = null) => new()
    {
        Requester = department is null ? null : new RequesterFacts { Department = department },
        Workflow = Request.DirectWorkflow,
        ResourceKey = resourceKey,
        Status = RequestStatus.PendingSecondAdmin,
        Name = holder.Name,
        Email = holder.Email,
        SearchText = $"{holder.Name}\n{holder.Email}".ToLowerInvariant(),
        PersonId = holder.Id,
        RequesterId = holder.DirectoryId,
        Username = holder.Username,
        CreatedAt = clock.GetUtcNow(),
    };
}

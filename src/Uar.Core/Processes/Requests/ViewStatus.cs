using Uar.Core.Access.Grants;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Catalogue;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Assignments;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Requests;

/// <param name="WhatNext">One or two sentences for the requester.</param>
/// <param name="Message">What the approver wrote with the final answer.</param>
public sealed record StatusView(
    RequestDetails Details,
    IReadOnlyList<ProgressStep> Progress,
    string WhatNext,
    string? Message,
    bool CanWithdraw,
    IReadOnlyList<AssignmentView> Assignments)
{
    /// <summary>The address of the form that offers the same today. Null while the request is open, and when no form does.</summary>
    public string? AskAgainAt { get; init; }
}

/// <param name="State"><c>waiting</c>, or at last <c>confirmed</c>, <c>scheduled</c>, <c>blocked</c> or <c>refused</c>.</param>
public sealed record RequestOutcome(string RequestId, string State, string Text, string? GrantId, DateTimeOffset? Until);

/// <summary>Where a request stands, for the person who made it.</summary>
[Scoped]
public sealed class ViewStatus(
    RequestAccess access, DefinitionStore definitions, RequestPresenter presenter,
    RequestProgress progress, AssignmentViews assignments, ViewLog views, AuditLog audit,
    SiteSettings site)
{
    /// <summary>The comment of the answer that settled the request. Those of earlier stages were meant for the next approver.</summary>
    public static string? MessageOf(Run run) => run.Request.Status switch
    {
        RequestStatus.Rejected => run.Decisions.FindLast(decision => decision.Outcome == Outcomes.Rejected) is { IsStaffNote: false, Comment: { } reason }
                ? reason
                : run.Request.StopReason,
        RequestStatus.Approved or RequestStatus.Provisioning =>
            run.Decisions is [.., { Outcome: Outcomes.Approved, IsStaffNote: false } last] ? last.Comment : null,
        _ => null,
    };

    public async Task<StatusView> RunAsync(string requestId, CancellationToken ct)
    {
        var (run, principal) = await access.OpenAsync(requestId, Actions.View, ct);
        await views.NoteAsync(run.Request, principal, ct);
        return await ShowAsync(run, run.Request.IsOwnFor(principal), ct);
    }

    /// <summary>The request's outcome, for a program that polls. It shows none of the answers, so it is not recorded as a view.</summary>
    public async Task<RequestOutcome> OutcomeAsync(string requestId, CancellationToken ct)
    {
        var (run, _) = await access.OpenAsync(requestId, Actions.View, ct);
        var isBlocked = run.Grant is { State: GrantState.Live, ConfirmedAt: null }
            && IsBlocked(await assignments.OfRequestAsync(requestId, run.Grant, ct));
        var lasting = run.Grant?.Until is { } end ? $"until {site.FormatEnd(end)} ({site.TimeZone.Id})" : "with no end";
        var (state, text) = run switch
        {
            { Grant: { State: GrantState.Live, ConfirmedAt: not null } } => ("confirmed", $"Your access is confirmed, {lasting}."),
            { Grant.State: GrantState.Scheduled } => ("scheduled", $"Approved, from {site.Format(run.Grant.From)} {lasting}."),
            { Grant.State: GrantState.Live } => (isBlocked ? "blocked" : "waiting", WhatNext(run, isBlocked)),
            { Request.ClosedAt: not null } or { Grant: not null } => ("refused", $"{WhatNext(run, isBlocked)} {MessageOf(run)}".TrimEnd()),
            _ when run.Tasks.Find(task => task.State == TaskState.Open) is { } task => ("waiting", $"Waiting for: {task.Name}"),
            _ => ("waiting", WhatNext(run, isBlocked)),
        };
        return new RequestOutcome(requestId, state, text, run.Grant?.Id, run.Grant?.Until);
    }

    public async Task<StatusView> ByLinkAsync(string? token, CancellationToken ct) =>
        await ShowAsync(await access.OpenByLinkAsync(token, Actions.View, ct), own: true, ct);

    private static bool IsBlocked(List<AssignmentView> given) =>
        given.Exists(each => each is { Wanted: Wanted.Present, State: AssignmentState.Blocked });

    private static string WhatNext(Run run, bool isBlocked) => run.Request.Status switch
    {
        RequestStatus.Approved when run.Grant is { State: GrantState.Ended } => "This access has ended. You can ask again.",
        RequestStatus.Approved or RequestStatus.Provisioning when isBlocked =>
            "Your request is approved, but your access cannot be set up in full until an admin has acted. The admins have been told.",
        RequestStatus.Approved when run.Grant is { State: GrantState.Live, ConfirmedAt: null } =>
            "Your request is approved, and your access is being set up. It is not ready yet.",
        RequestStatus.Approved when run.Request.Account is { AwaitsActivation: true } =>
            "We have mailed you a link to choose your password.",
        RequestStatus.Approved => "There is nothing more to do.",
        RequestStatus.Provisioning => "Your request is approved, and your access is being set up. We will mail you when it is ready.",
        RequestStatus.Rejected => "Your request was not approved. You can ask again if something has changed.",
        RequestStatus.Expired => "This request ran out of time. You can ask again.",
        _ when run.Request.ClosedAt is not null => "This request has ended. You can ask again.",
        _ when run.Tasks.Exists(task => task is { State: TaskState.Open, Kind: TaskKind.Verification }) =>
            "Open the link in the mail that we sent you, to confirm your address.",
        _ when run.Tasks.Exists(task => task is { State: TaskState.Open, ConfirmRequester: true }) =>
            $"Tell your {(run.Request.Sponsor is null ? "approver" : "sponsor")} your "
            + $"{(run.Request.RequesterId is null ? "e-mail address" : "username")}: they need it to approve. We will mail you the answer.",
        _ when run.Request.AskedBy is not null => $"The answer will show here, and is mailed to {run.Request.Name}.",
        _ => "You need not do anything. We will mail you when there is an answer.",
    };

    private async Task<StatusView> ShowAsync(Run run, bool own, CancellationToken ct)
    {
        await audit.RecordAloneAsync("access_request.viewed", run.Request.Target, after: null, ct);
        var given = (await assignments.OfRequestAsync(run.Request.Id, run.Grant, ct)).ConvertAll(each => each.WithoutDiagnosis());
        return new StatusView(
            await presenter.DetailAsync(run, ct), progress.Of(run), WhatNext(run, IsBlocked(given)), MessageOf(run),
            own && WithdrawRequest.IsPossible(run.Request),
            given)
        {
            AskAgainAt = own ? await AskAgainAtAsync(run, ct) : null,
        };
    }

    /// <summary>
    /// The address of the form that offers the resource today. It may not be the request's own: a renewal has none, and a resource can
    /// move.
    /// </summary>
    private async Task<string?> AskAgainAtAsync(Run run, CancellationToken ct)
    {
        if (run.Request.ClosedAt is null || (run.Request.Status == RequestStatus.Approved && run.Grant?.State != GrantState.Ended))
        {
            return null;
        }

        return (await ResourceForm.AllAsync(definitions, ct))
            .FirstOrDefault(form => run.Resource is { } resource ? form.Offers(resource) : form.Process.Key == run.Request.Workflow)
            ?.AddressOf(run.Request.ResourceKey ?? "");
    }
}

using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Assignments;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Requests;

/// <summary>An open approval: what the caller needs to answer it, or else why they cannot.</summary>
public sealed record OpenApproval(HumanTask Task, TaskView? View, string? WhyNot);

/// <summary>What an admin could change about a request in review, without answering it.</summary>
/// <param name="Period">Null when the workflow grants nothing.</param>
public sealed record OpenTerms(bool ChoosesAccount, bool LinksAccount, bool HasVpn, string? VpnUsername, GrantPeriod? Period);

/// <param name="Terms">Null when the caller can change nothing.</param>
/// <param name="MayRename">True when an incident holds up the making of a new account, and the caller could give it another name.</param>
/// <param name="AwaitsPassword">True when the account is made, and its holder has not chosen a password.</param>
public sealed record RequestReview(
    RequestView View,
    IReadOnlyList<OpenApproval> Approvals,
    IReadOnlyList<StageAnswer> Answers,
    bool MayRevoke,
    bool MayRename,
    bool AwaitsPassword,
    IReadOnlyList<ResendKind> Resends,
    OpenTerms? Terms,
    IReadOnlyList<AssignmentView> Assignments);

/// <summary>The caller may see the request only as its requester, on its status page.</summary>
public sealed class OwnRequestException() : RefusalException(RefusalKind.Denied, "This is your own request, so you cannot review it.");

/// <summary>A request as staff see it, with what the caller could do about it.</summary>
[Scoped]
public sealed class ReviewRequest(
    Gate gate,
    RequestAccess access,
    ViewRequest viewRequest,
    TaskAccess tasks,
    Seats seats,
    ViewTask viewTask,
    ViewLog views,
    Approvers approvers,
    GrantPeriods periods,
    AssignmentViews assignments,
    TimeProvider clock)
{
    public async Task<RequestReview> RunAsync(string requestId, CancellationToken ct)
    {
        var (run, viewer) = await access.OpenAsync(requestId, Actions.View, ct);
        var target = await access.TargetAsync(run, viewer, ct);
        if (run.Request.IsOwnFor(viewer) && !await gate.AllowsAsync(Actions.Review, target, ct))
        {
            throw new OwnRequestException();
        }

        await gate.RequireAsync(Actions.Review, target, ct);
        await views.NoteAsync(run.Request, viewer, ct);
        var approvals = new List<OpenApproval>();
        foreach (var task in run.Tasks.Where(task => task is { State: TaskState.Open, Kind: TaskKind.Approval }))
        {
            var seat = await seats.FindAsync(run, task, viewer, ct);
            var whyNot = await tasks.WhyNotAsync(run, task, seat, ct);
            approvals.Add(new OpenApproval(task, whyNot is null ? await viewTask.PresentAsync(run, task, seat, ct) : null, whyNot));
        }

        var view = await viewRequest.RunAsync(requestId, ct);
        var heldUp = run is { Request: { Status: RequestStatus.Provisioning, LinkedDirectoryId: null }, OpenIncidents.Count: > 0 };
        return new RequestReview(
            view,
            approvals,
            StageAnswer.Of(run),
            await MayRevokeAsync(run, viewer, ct),
            heldUp && AccountPlanner.AppliesTo(run) && view.Allowed.Contains(Actions.Manage),
            run.Request is { Account.AwaitsActivation: true, Status: RequestStatus.Approved },
            Resends.Of(run, clock.GetUtcNow()),
            approvals.Count > 0 && view.Allowed.Contains(Actions.Manage) ? TermsOf(run, viewer) : null,
            await assignments.ForCallerAsync(await assignments.OfRequestAsync(requestId, run.Grant, ct), ct));
    }

    private OpenTerms? TermsOf(Run run, Principal admin)
    {
        var request = run.Request;
        var (hasVpn, period) = (run.FindStep(ActivityNames.Vpn) is not null, periods.Preview(run));
        var terms = new OpenTerms(
            AccountPlanner.AppliesTo(run), request.LinkedDirectoryId is not null, hasVpn, request.VpnUsername, period);
        return terms is { ChoosesAccount: false, HasVpn: false, Period: null }
            || approvers.IsRequester(request, admin)
            ? null
            : terms;
    }

    private async Task<bool> MayRevokeAsync(Run run, Principal viewer, CancellationToken ct) =>
        run.Grant is { State: not GrantState.Ended } grant && await gate.AllowsAsync(
            Actions.Revoke,
            grant.Target
                .With(Facts.Own, viewer.Is(grant.PersonId))
                .With(Facts.Approver, SponsorRules.Oversees(viewer, grant, run.Resource)),
            ct);
}

using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Renewals;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.Assignments;
using Uar.Workflows.Model;

namespace Uar.Activities.Access;

internal sealed class GrantAccess(
    GrantPeriods periods,
    TermExpressions expressions,
    AccountBinder accounts,
    EarlyAccess early,
    GrantLedger ledger,
    StopRenewal renewals,
    AutomaticDecisions automatic)
    : IServiceActivity
{
    public ActivityDeclaration Declaration => new(
        ActivityNames.Grant,
        "Grant access",
        "Gives the request's resource. Its groups and endpoints follow, and go again when the time is up. "
        + "A request gets one grant, so a second such step in the same run changes nothing.")
    {
        Effect = ActivityEffect.MakesGrant,
        Grants = true,
        Inputs =
        [
            new("resource", InputKind.Resource, "The resource's key. It must be the request's own."),
            new("from", InputKind.Time, "When access starts; now if not given."),
            new("until", InputKind.TimeOrDuration, "When it ends, or how long it lasts; the resource's longest duration if not given."),
        ],
    };

    public async Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        var (run, resource) = (step.Run, step.Run.Resource!);
        if (run.Grant is not null)
        {
            return null;
        }

        var period = periods.Require(run, step.Inputs);
        var holder = await accounts.HolderOfAsync(run.Request, ct);
        var term = run.Terms?.At(period.From);
        var groups = expressions.GroupsOf(resource, term);
        // The guard lets a request come here without an approval only where the policy approves it automatically.
        var approvals = GrantGuard.StandingApprovals(run) is [_, ..] standing ? standing : [automatic.Add(step)];
        var grant = new Grant
        {
            RequestId = run.Request.Id,
            PersonId = holder.Id,
            SponsorId = run.Request.SponsorId,
            ResourceKey = resource.Key,
            Endpoints = run.FindStep(ActivityNames.Endpoint) is null
                ? run.RenewedGrant?.Endpoints
                : await early.TargetsOfAsync(run.Request.Id, ct),
            Groups = groups,
            TermGroups = [.. groups.Except(resource.Groups)],
            Entitlements = [.. resource.Entitlements],
            TermKey = term?.Until == period.Until ? term?.Key : null,
            RenewalDueAt = run.Request.Sponsor is not null && term?.Until == period.Until ? term?.RenewalOpens : null,
            From = period.From,
            Until = period.Until,
            AgreementVersion = run.Request.AgreementVersion,
            DecisionIds = [.. approvals.Select(approval => approval.Id)],
            ApprovedBy = [.. approvals.Select(approval => approval.Decider)],
        };
        await ledger.GiveAsync(grant, GrantGuard.Counted(run, approvals), ct);
        run.Grant = grant;
        if (grant is { RenewalDueAt: not null, State: GrantState.Live } && run.Request.RenewsGrantId is null)
        {
            await renewals.SupersedeAsync(run.Grant, ct);
        }

        return null;
    }
}

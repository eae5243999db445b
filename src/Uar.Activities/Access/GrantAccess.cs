using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Renewals;
using Uar.Core.Processes.Steps;
using Uar.Core.Provisioning.Assignments;
using Uar.Workflows.Model;

namespace Uar.Activities.Access;

internal sealed class GrantAccess(
    GrantPeriods periods, TermExpressions expressions, AccountBinder accounts, EarlyAccess early, GrantLedger ledger, StopRenewal renewals)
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
        var approvals = GrantGuard.StandingApprovals(run);
        run.Grant = new Grant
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
            DecisionIds = [.. approvals.Select(approval => approval.Id)],
            ApprovedBy = [.. approvals.Select(approval => approval.Decider)],
        };
        await ledger.GiveAsync(run.Grant, ct);
        if (run.Grant.RenewalDueAt is not null && run.Request.RenewsGrantId is null)
        {
            await renewals.SupersedeAsync(run.Grant, ct);
        }

        return null;
    }
}

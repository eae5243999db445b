using Uar.Core.Access.Grants;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Activities.Access;

internal sealed class RevokeAccess(GrantLedger ledger) : IServiceActivity
{
    public ActivityDeclaration Declaration => new(
        "access.revoke", "End access", "Ends the request's grant. Groups, account and VPN record follow.")
    {
        Effect = ActivityEffect.EndsGrant,
    };

    public async Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        if (step.Run.Grant is { State: not GrantState.Ended } grant)
        {
            await ledger.EndAsync(grant, "its workflow ended it", ct);
        }

        return null;
    }
}

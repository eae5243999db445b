using Uar.Core.Accounts;
using Uar.Core.Errors;
using Uar.Core.Grants;
using Uar.Core.Steps;
using Uar.Core.Vpn;
using Uar.Workflows.Model;

namespace Uar.Activities.Access;

internal sealed class ProvisionVpn(AccountBinder accounts, VpnRecords records, GrantLedger grants) : IServiceActivity
{
    public ActivityDeclaration Declaration => new("vpn.provision", "Record VPN access", "Gives the account a VPN record, active while the grant is.")
    {
        Grants = true,
        Inputs = [new("portal", InputKind.Choice, "The VPN portal; the resource's if not given.") { Choices = VpnPortals.All }],
    };

    public async Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        var resource = step.Run.Resource!;
        var portal = resource.VpnPortal ?? throw new GrantRefusedException($"'{resource.Key}' includes no VPN access.");
        if (step.Input("portal") is { } named && named != portal)
        {
            throw new GrantRefusedException($"the step names the VPN portal '{named}', but that of '{resource.Key}' is '{portal}'.");
        }

        var account = await accounts.AccountOfAsync(step.Run, ct)
            ?? throw new StepFailedException("A VPN record needs an account. Put directory.provision before this step.");
        await records.ProvideAsync(step.Request, account, portal, ct);
        await records.FollowAsync(account, await grants.LiveGrantsAsync(account, ct), ct);
        return null;
    }
}

using Uar.Core.Access.Resources;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Steps;
using Uar.Core.Provisioning.Vpn;
using Uar.Workflows.Model;

namespace Uar.Activities.Access;

internal sealed class ProvisionVpn(AccountBinder accounts, VpnRecords records) : IServiceActivity
{
    public ActivityDeclaration Declaration => new(
        ActivityNames.Vpn, "Record VPN access", "Gives the account a VPN record, active while the grant is.")
    {
        Effect = ActivityEffect.RecordsVpn,
        Grants = true,
        Inputs = [new("portal", InputKind.Choice, "The VPN portal; the resource's if not given.") { Choices = VpnPortals.All }],
    };

    public async Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        var portal = VpnStep.PortalOf(step);
        _ = await accounts.AccountOfAsync(step.Request, ct) ?? throw VpnStep.NeedsAccount();
        await records.ProvideAsync(await accounts.HolderOfAsync(step.Request, ct), step.Request.Id, step.Request.VpnUsername, portal, ct);
        return null;
    }
}

using Uar.Core.Access.Grants;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Steps;

namespace Uar.Core.Processes.Grants;

/// <summary>The rules of a step that records VPN access, for the runtime and the simulator.</summary>
public static class VpnStep
{
    /// <exception cref="GrantRefusedException">The resource has no portal, or not the one that the step names.</exception>
    public static string PortalOf(Step step)
    {
        var resource = step.Run.Resource!;
        var portal = resource.VpnPortal ?? throw new GrantRefusedException($"'{resource.Key}' includes no VPN access.");
        return step.Input("portal") is { } named && named != portal
            ? throw new GrantRefusedException($"the step names the VPN portal '{named}', but that of '{resource.Key}' is '{portal}'.")
            : portal;
    }

    public static StepFailedException NeedsAccount() => new("A VPN record needs an account. Put directory.provision before this step.");
}

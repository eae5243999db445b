using Uar.Core.Access.Resources;
using Uar.Core.Bulk.VpnImports;
using Uar.Core.Provisioning.Vpn;
using Uar.Studio.Shell;

namespace Uar.Studio.Pages.Admin.Vpn;

public sealed record VpnBadge(string Text, string? Tone = null);

/// <summary>The labels and colours used on the VPN pages.</summary>
public static class VpnLooks
{
    public static readonly IReadOnlyList<Choice> Portals =
    [
        new(VpnPortals.Limited, VpnPortals.Limited, "Members of the campus"),
        new(VpnPortals.Management, VpnPortals.Management, "Members of the campus who run the lab"),
        new(VpnPortals.External, VpnPortals.External, "Guests"),
    ];

    public static readonly IReadOnlyList<Choice> PortalFilter = [new("", "Any portal"), .. Portals];

    public static VpnBadge Of(VpnState state) => new(state.ToString(), state switch
    {
        VpnState.Pending => "state-wait",
        VpnState.Active => "state-good",
        VpnState.Revoked => "state-bad",
        _ => null,
    });

    public static VpnBadge Of(ImportState state) => state switch
    {
        ImportState.Pending => new("To review", "state-wait"),
        ImportState.Processing => new("Partly done", "state-wait"),
        ImportState.Completed => new("Completed", "state-good"),
        _ => new("Failed", "state-bad"),
    };

    public static VpnBadge Of(MatchState state) => state switch
    {
        MatchState.Proposed => new("Proposed", "state-wait"),
        MatchState.Matched => new("Ready", "state-good"),
        MatchState.NoMatch => new("Left out"),
        MatchState.Conflict => new("Conflict", "state-bad"),
        _ => new("Unmatched"),
    };

    public static string Count(int number, string noun) => $"{number} {noun}{(number == 1 ? "" : "s")}";
}

namespace Uar.Core.Bulk.Lifecycle;

[Flags]
public enum LifecycleScope
{
    None = 0,
    Account = 1,
    Vpn = 2,
    Both = Account | Vpn,
}

public static class LifecycleTypes
{
    public const string DisableAccount = "disable_ad";
    public const string EnableAccount = "enable_ad";
    public const string RevokeVpn = "revoke_vpn";
    public const string RestoreVpn = "restore_vpn";
    public const string DisableBoth = "disable_both";
    public const string EnableBoth = "enable_both";
    public const string Promote = "promote_vpn_role";
    public const string Demote = "demote_vpn_role";
    public const string AddToGroup = "add_to_group";
    public const string RemoveFromGroup = "remove_from_group";

    /// <summary>The action types that need only a username. The other two also need a group.</summary>
    public static readonly IReadOnlyList<string> OfPeople =
        [DisableAccount, EnableAccount, DisableBoth, EnableBoth, RevokeVpn, RestoreVpn, Promote, Demote];

    public static readonly IReadOnlyList<string> All = [.. OfPeople, AddToGroup, RemoveFromGroup];

    public static LifecycleScope ScopeOf(string type) => type switch
    {
        DisableBoth or EnableBoth => LifecycleScope.Both,
        RevokeVpn or RestoreVpn or Promote or Demote => LifecycleScope.Vpn,
        _ => LifecycleScope.Account,
    };

    public static bool Disables(string type) => type is DisableAccount or DisableBoth;

    public static bool Enables(string type) => type is EnableAccount or EnableBoth;

    public static bool GivesAccess(string type) => Enables(type) || type is RestoreVpn or Promote or AddToGroup;

    public static bool ChangesGroup(string type) => type is AddToGroup or RemoveFromGroup;

    public static string Describe(string type) => type switch
    {
        DisableAccount => "Disable the account",
        EnableAccount => "Enable the account",
        DisableBoth => "Disable the account and revoke VPN",
        EnableBoth => "Enable the account and restore VPN",
        RevokeVpn => "Revoke VPN",
        RestoreVpn => "Restore VPN",
        Promote => "Promote to the Management VPN",
        Demote => "Demote to the Limited VPN",
        AddToGroup => "Add to a group",
        RemoveFromGroup => "Remove from a group",
        _ => type,
    };
}

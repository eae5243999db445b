namespace Uar.Core.Access.Grants;

public static class GrantMail
{
    public const string VpnOnly = "vpnOnly";

    /// <summary>A grant of VPN access alone is filed under a lab resource, which its mails must not name as what ends.</summary>
    public static Dictionary<string, string?> ValuesOf(Grant? grant) =>
        grant is { OpensAccount: false } ? new() { [VpnOnly] = "true" } : [];
}

namespace Uar.Core.Access.Grants;

public static class GrantMail
{
    public const string VpnOnly = "vpnOnly";

    /// <summary>
    /// Template values for a grant's mail. A VPN-only grant is stored under a lab resource, which its mails must not name.
    /// </summary>
    public static Dictionary<string, string?> ValuesOf(Grant? grant) =>
        grant is { OpensAccount: false } ? new() { [VpnOnly] = "true" } : [];
}

using Uar.Core.Access.Resources;

namespace Uar.Core.Provisioning.Targets;

public static class TargetKeys
{
    public const string Directory = NamedEntitlement.Directory;
    public const string Vpn = "vpn";

    /// <summary>An endpoint's target key: its name, with a suffix if that would clash with <c>directory</c> or <c>vpn</c>.</summary>
    public static string OfEndpoint(string name) => name is Directory or Vpn ? $"{name}.endpoint" : name;
}

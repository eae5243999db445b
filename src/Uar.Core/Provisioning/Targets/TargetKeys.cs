using Uar.Core.Access.Resources;

namespace Uar.Core.Provisioning.Targets;

public static class TargetKeys
{
    public const string Directory = NamedEntitlement.Directory;
    public const string Vpn = "vpn";

    /// <summary>An endpoint's own name, unless one of the two targets that every site has goes by it.</summary>
    public static string OfEndpoint(string name) => name is Directory or Vpn ? $"{name}.endpoint" : name;
}

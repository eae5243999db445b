namespace Uar.Core.Access.Resources;

public static class VpnPortals
{
    public const string Management = "Management";
    public const string Limited = "Limited";
    public const string External = "External";

    public static readonly IReadOnlyList<string> All = [Management, Limited, External];
}

namespace Uar.Studio.Staff;

/// <summary>Where the UAR Portal's <c>/admin?tab=</c> links lead.</summary>
public static class PortalTabs
{
    public static readonly IReadOnlyDictionary<string, string> Paths =
        "requests events users support vpn lifecycle sync-status communications settings blocklist sessions logs".Split(' ')
            .Select(tab => (tab, $"/admin/{tab}")).Append(("batch", "/admin/batch-accounts")).ToDictionary();
}

using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Settings;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Core.Bulk.Users;

/// <summary>Where a person's account, VPN record and requests disagree.</summary>
public static class SyncIssues
{
    public static SyncState StateOf(PersonRecords person) =>
        (person.Account is not null, person.VpnRecords.Count > 0, person.Requests.Count > 0) switch
        {
            _ when person.IsOrphaned => SyncState.Orphaned,
            (true, true, true) => SyncState.FullySynced,
            (true, false, false) => SyncState.DirectoryOnly,
            (false, true, false) => SyncState.VpnOnly,
            (false, false, true) => SyncState.RequestOnly,
            _ => SyncState.PartialSync,
        };

    /// <param name="drift">What reconciliation found about this person.</param>
    public static List<string> Of(PersonRecords person, IEnumerable<Drift> drift, bool siteHasVpn, SiteSettings site, DateTimeOffset now)
    {
        var (account, vpn) = (person.Account, person.Vpn);
        var live = person.Requests.FindAll(request => request.Grant == GrantState.Live);
        var usable = account?.IsUsableAt(now) == true;
        var onCampus = usable && account is { Email: { } email, Description: not StaffAccounts.Tag } && site.IsInternal(email);
        var dueVpn = live.Exists(request => request.IncludesVpn);
        string?[] issues =
        [
            person.IsOrphaned && live.Count > 0 ? "Has access, but the account is not in the directory" : null,
            dueVpn && vpn is null ? "Has access that includes the VPN, but no VPN record" : null,
            dueVpn && vpn is { State: not VpnState.Active } ? "Has access that includes the VPN, but the VPN record is not active" : null,
            siteHasVpn && onCampus && live.Count == 0 && vpn is null ? "Campus account without a VPN record" : null,
            onCampus && person.Requests.Count == 0 ? "Campus account without a request" : null,
            account is null && vpn is { Portal: VpnPortals.Limited, State: VpnState.Active or VpnState.Pending }
                ? "Limited VPN record without an account"
                : null,
            account is not null && !usable && vpn is { State: VpnState.Active }
                ? "VPN record is active, but the account cannot sign in"
                : null,
            account is not null && vpn is not null && !Alike(account.Username, vpn.Username) ? "The VPN name is unlike the username" : null,
            .. drift.OrderBy(each => each.Group, StringComparer.Ordinal).Select(each => each.State switch
            {
                DriftState.Extra or DriftState.Held => $"In {each.GroupName} without a grant",
                DriftState.Missing => $"Was missing from {each.GroupName}",
                _ => null,
            }),
        ];
        return [.. issues.OfType<string>()];
    }

    private static bool Alike(string one, string other) =>
        one.Contains(other, StringComparison.OrdinalIgnoreCase) || other.Contains(one, StringComparison.OrdinalIgnoreCase);
}

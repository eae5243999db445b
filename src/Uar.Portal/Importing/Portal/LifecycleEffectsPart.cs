using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

/// <summary>The portal's two activity logs: what lifecycle actions did to accounts and VPN records.</summary>
internal sealed class LifecycleEffectsPart(UarDb db, ImportRun run) : IPortalPart
{
    private const string OfAccounts = "ADAccountActivityLog";
    private const string OfRecords = "VPNAccountActivityLog";

    public int Order => 310;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        await foreach (var rows in portal.NewRowsAsync(OfAccounts, ct))
        {
            var (actionIds, holders) = (await ActionIdsAsync(rows, ct), await db.HoldersAsync(rows.Values("accountId"), ct));
            db.LifecycleEffects.AddRange(
                rows.Select(row => EffectOf(OfAccounts, row, actionIds, holders.GetValueOrDefault(row.Text("accountId"))?.Id)));
        }

        await foreach (var rows in portal.NewRowsAsync(OfRecords, ct))
        {
            var actionIds = await ActionIdsAsync(rows, ct);
            db.LifecycleEffects.AddRange(rows.Select(row => EffectOf(OfRecords, row, actionIds, accountId: null)));
        }
    }

    private Task<HashSet<string>> ActionIdsAsync(IReadOnlyList<PortalRow> rows, CancellationToken ct) =>
        db.LifecycleActions.Among(action => action.Id, rows.Values("lifecycleActionId")).Select(action => action.Id).ToHashSetAsync(ct);

    private LifecycleEffect EffectOf(string table, PortalRow row, HashSet<string> actionIds, string? accountId)
    {
        var isVpn = table == OfRecords;
        return new LifecycleEffect
        {
            Id = row.Id,
            ActionId = run.Report.Reference(table, row, "lifecycleActionId", actionIds),
            At = row.CreatedAt,
            IsVpn = isVpn,
            SubjectId = accountId ?? row.Text("accountId"),
            Username = row.Key("accountUsername"),
            Name = row.TextOrNull("accountName"),
            Email = row.Lower("accountEmail"),
            Change = row.Text("actionType"),
            By = row.Actor("performedBy"),
            Reason = row.TextOrNull("reason"),
            Notes = row.TextOrNull("notes"),
            OldPortal = isVpn ? row.TextOrNull("oldPortalType") : null,
            NewPortal = isVpn ? row.TextOrNull("newPortalType") : null,
            Error = isVpn ? null : row.TextOrNull("ldapError") ?? (row.Flag("ldapSuccess") ? null : "The directory did not follow."),
        };
    }
}

using Uar.Core.Bulk.Sync;
using Uar.Core.Platform.Authorization;

namespace Uar.Studio.Pages.Admin.Sync;

public static class SyncWords
{
    public static (string Look, string Text) Of(SyncRun run) => run.State switch
    {
        SyncRunState.Running => ("state-wait", "Running"),
        SyncRunState.Completed => ("state-good", "Completed"),
        SyncRunState.Partial => ("state-bad", "With errors"),
        _ => ("state-bad", "Failed"),
    };

    public static (string Look, string Text) Of(SyncAction action, SyncRun run) => action switch
    {
        SyncAction.Planned => ("state-wait", run.IsDryRun ? "Would be adopted" : run.IsRunning is null ? "Not reached" : "Waiting"),
        SyncAction.Adopted => ("state-good", "Adopted"),
        SyncAction.Unchanged => ("", "Nothing missing"),
        SyncAction.Skipped => ("", "Skipped"),
        _ => ("state-bad", run.IsDryRun ? "Would fail" : "Failed"),
    };

    public static string Gains(SyncRow row) => string.Join(
        ", ", row.Groups.Select(group => $"Grant of {DistinguishedName.CommonName(group)}").Concat(row.GivesVpn ? ["Limited VPN access"] : []));

    public static string People(int count) => count == 1 ? "1 person" : $"{count:N0} people";
}

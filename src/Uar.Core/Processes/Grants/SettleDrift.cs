using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Reconciliation;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Processes.Grants;

/// <summary>Lets an admin resolve members without a grant, by giving them one or by removing them.</summary>
[Scoped]
public sealed class SettleDrift(
    UarDb db, UnitOfWork work, Gate gate, IDirectory directory, Adoptions adoptions, ExtraMembers extras, AuditLog audit)
{
    /// <param name="resourceKey">Needed only when several resources give the group.</param>
    public Task<DirectResult> AdoptAsync(string id, string? resourceKey, string? until, string? reason, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (drift, admin) = await OpenAsync(id, ct);
            var key = (drift.Resources is [var only] && string.IsNullOrEmpty(resourceKey)
                ? only
                : drift.Resources.Find(each => each == resourceKey))
                ?? throw RefusalException.Invalid("resource", drift.Resources.Count == 0
                    ? "No resource gives this group in the current term, so its members can only be removed."
                    : $"Choose one of the resources that give this group: {string.Join(", ", drift.Resources)}.");
            var accountId = drift.DirectoryId
                ?? throw RefusalException.Conflict($"No account in the directory leads to {drift.Username}, so they can get no grant.");
            var entry = await directory.FindByIdAsync(accountId, ct) ?? throw RefusalException.NotFound("account");
            return await adoptions.AdoptAsync(entry, new DirectOrder(key, until, reason), admin, ct);
        },
        ct);

    public Task RemoveAsync(string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var (drift, _) = await OpenAsync(id, ct);
            await (drift.IsNested
                ? throw RefusalException.Conflict(drift.Target == TargetKeys.Directory
                    ? $"{drift.Username} is in {drift.GroupName} through another group. Change that one in the directory."
                    : $"{drift.Username} has {drift.GroupName} in a way that Uar does not change. Take it away there.")
                : RemoveAsync(drift, ct));
        },
        ct);

    /// <param name="count">How many the admin was shown. If a later run has changed that, nobody is removed.</param>
    public Task ConfirmHeldAsync(int count, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Drift), ct);
            var held = await db.Drifts.Where(drift => drift.State == DriftState.Held).ToListAsync(ct);
            if (held.Count != count)
            {
                throw RefusalException.Conflict($"There are now {held.Count} removals waiting, not {count}. Look at the list again.");
            }

            foreach (var drift in held)
            {
                await RemoveAsync(drift, ct);
            }
        },
        ct);

    private Task<Assignment> RemoveAsync(Drift drift, CancellationToken ct)
    {
        audit.Record("group.removal_ordered", new Target(Kinds.Drift, drift.Id), new { drift.Username, group = drift.Group });
        return extras.RemoveAsync(drift, ct);
    }

    private async Task<(Drift Drift, Principal Admin)> OpenAsync(string id, CancellationToken ct)
    {
        var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Drift, id), ct);
        return await db.Drifts.FindAsync([id], ct) switch
        {
            null => throw RefusalException.NotFound("finding"),
            { State: DriftState.Extra or DriftState.Held } drift => (drift, admin),
            _ => throw RefusalException.Conflict("This has been dealt with already."),
        };
    }
}

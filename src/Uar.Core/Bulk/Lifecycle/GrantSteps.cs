using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Bulk.Lifecycle;

/// <summary>Gives and ends grants for an action, and notes each in its outcome.</summary>
[Scoped]
internal sealed class GrantSteps(UarDb db, DirectGrants direct, GrantLedger ledger, SiteSettings site)
{
    public async Task GiveAsync(LifecycleAction action, DirectoryAccount holder, DirectOrder order, Principal admin, CancellationToken ct)
    {
        var given = await direct.GiveAsync(holder, order, admin, ct);
        action.AccountId = given.Request.AccountId;
        await NoteGivenAsync(action, order.ResourceKey, order.OnlyGroups, given.Grant, ct);
    }

    /// <param name="given">Null while it waits for a second admin.</param>
    public async Task NoteGivenAsync(
        LifecycleAction action, string resourceKey, IReadOnlyList<string>? onlyGroups, Grant? given, CancellationToken ct)
    {
        var what = await NameAsync(resourceKey, onlyGroups, ct);
        action.Outcome.Add(given switch
        {
            null => $"Gives {what} with a second admin's confirmation.",
            { Until: { } end } => $"Gives {what} until {site.FormatEnd(end)}.",
            _ => $"Gives {what}, with no end.",
        });
    }

    public async Task EndAsync(LifecycleAction action, IReadOnlyList<Grant> grants, CancellationToken ct)
    {
        await NoteEndsAsync(action, grants, ct);
        foreach (var grant in grants.Where(grant => grant.State != GrantState.Ended))
        {
            await ledger.EndAsync(grant, action.Reason, ct);
        }
    }

    public async Task NoteEndsAsync(LifecycleAction action, IEnumerable<Grant> grants, CancellationToken ct)
    {
        foreach (var grant in grants.Where(grant => grant.State != GrantState.Ended))
        {
            action.Outcome.Add($"Ends the grant of {await NameAsync(grant.ResourceKey, grant.OnlyGroups, ct)}.");
        }
    }

    public Task<List<HeldGrant>> HeldAsync(LifecycleAction action, CancellationToken ct) => db.HeldGrants.Include(held => held.Request)
        .Where(held => held.Request.AccountId != null && held.Request.AccountId == action.AccountId).ToListAsync(ct);

    /// <summary>Cancels grants that wait for a second admin, which would otherwise bring back what the action takes away.</summary>
    public async Task DropAsync(LifecycleAction action, IEnumerable<HeldGrant> waiting, CancellationToken ct)
    {
        foreach (var held in waiting.Where(held => held.Request.Status == RequestStatus.PendingSecondAdmin))
        {
            await direct.DropHeldAsync(held.RequestId, RequestStatus.Cancelled, action.Reason, ct);
            action.Outcome.Add($"Cancels the waiting grant of {await NameAsync(held.Request.ResourceKey!, held.OnlyGroups, ct)}.");
        }
    }

    private async Task<string> NameAsync(string resourceKey, IReadOnlyList<string>? onlyGroups, CancellationToken ct) => onlyGroups switch
    {
        null => (await db.Resources.FindAsync([resourceKey], ct))?.Name ?? resourceKey,
        [] => Grant.VpnOnlyTitle,
        _ => $"the group {string.Join(", ", onlyGroups.Select(DistinguishedName.CommonName))}",
    };
}

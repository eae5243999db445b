using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Vpn;
using Uar.Core.Site.Tickets;
using Uar.Workflows.Reading;

namespace Uar.Core.Bulk.Lifecycle;

/// <param name="State">Deleted actions are listed only when it names them.</param>
/// <param name="Scope">account, vpn or both.</param>
/// <param name="Username">Any part of it.</param>
public sealed record ActionFilter(
    string? State = null, string? Type = null, string? Scope = null, string? Username = null, string? BatchId = null);

/// <param name="Request">The request that the admin named, else the account's latest.</param>
/// <param name="Switches">The times that actions disabled or enabled the account, oldest first.</param>
public sealed record ActionDetail(
    LifecycleAction Action, Account? Account, VpnRecord? Record, Request? Request, Ticket? Ticket, IReadOnlyList<LifecycleEffect> Switches)
{
    /// <summary>Whether Uar's own records show the account as disabled. The directory is not asked.</summary>
    public bool IsDisabled =>
        Account is { Origin: AccountOrigin.Created } ? Account.KeptDisabled : Switches is [.., { Change: "disabled" }];
}

[Scoped]
public sealed class ViewActions(UarDb db, Gate gate)
{
    private static readonly SortKeys<LifecycleAction> SortKeys = new()
    {
        ["id"] = action => action.Id,
        ["created"] = action => action.CreatedAt,
        ["due"] = action => action.DueAt,
        ["username"] = action => action.Username,
        ["type"] = action => action.Type,
        ["status"] = action => action.State,
    };

    public async Task<Paged<LifecycleAction>> ListAsync(ActionFilter filter, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Lifecycle), ct);
        var actions = db.LifecycleActions.AsNoTracking();
        var status = UserText.Named<LifecycleState>(filter.State, "status");
        var (isDeleted, states) = (status == LifecycleState.Deleted, status is { } named ? LifecycleAction.StatesOf(named) : []);
        actions = actions.Where(action => action.IsDeleted == isDeleted);
        actions = states.Length == 0 ? actions : actions.Where(action => states.Contains(action.State));
        if (UserText.Named<LifecycleScope>(filter.Scope, "scope") is { } scope)
        {
            var types = LifecycleTypes.All.Where(type => LifecycleTypes.ScopeOf(type) == scope).ToList();
            actions = actions.Where(action => types.Contains(action.Type));
        }

        if (LifecycleOrder.Reference(filter.Type, "type") is { } wanted)
        {
            actions = actions.Where(action => action.Type == wanted);
        }

        if (LifecycleOrder.Reference(filter.Username, "username")?.ToLowerInvariant() is { } part)
        {
            actions = actions.Where(action => action.Username.Contains(part));
        }

        if (LifecycleOrder.Reference(filter.BatchId, "batchId") is { } batchId)
        {
            actions = actions.Where(action => action.BatchId == batchId);
        }

        var page = await (string.IsNullOrEmpty(paging.SortBy) ? paging with { SortBy = "created" } : paging)
            .ApplyAsync(actions, SortKeys, ct);
        var ids = page.Items.Select(action => action.Id).ToList();
        var history = (await db.LifecycleHistory.AsNoTracking().Where(entry => ids.Contains(entry.ActionId)).ToListAsync(ct))
            .ToLookup(entry => entry.ActionId);
        foreach (var action in page.Items)
        {
            action.History.AddRange(history[action.Id]);
        }

        return page;
    }

    public async Task<int> CountFailedAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Lifecycle), ct);
        var failed = LifecycleAction.StatesOf(LifecycleState.Failed);
        return await db.LifecycleActions.CountAsync(action => failed.Contains(action.State) && !action.IsDeleted, ct);
    }

    public async Task<ActionDetail> ShowAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Lifecycle, id), ct);
        var action = await db.LifecycleActions.AsNoTracking().Include(each => each.Batch)
            .Include(each => each.History).Include(each => each.Effects)
            .AsSplitQuery().SingleOrDefaultAsync(each => each.Id == id, ct) ?? throw RefusalException.NotFound("action");
        var record = await db.VpnRecords.AsNoTracking()
            .FirstOrDefaultAsync(
                each => action.VpnRecordId != null ? each.Id == action.VpnRecordId : each.DirectoryId == (action.DirectoryId ?? ""), ct);
        var holderId = record?.DirectoryId ?? "";
        var accountId = action.AccountId
            ?? await db.Accounts.Where(each => each.DirectoryId == holderId).Select(each => each.Id).SingleOrDefaultAsync(ct) ?? "";
        var requests = db.Requests.AsNoTracking();
        return new ActionDetail(
            action,
            await db.Accounts.AsNoTracking().SingleOrDefaultAsync(each => each.Id == accountId, ct),
            record,
            await requests.SingleOrDefaultAsync(each => each.Id == action.RelatedRequestId, ct)
                ?? await requests.Where(each => each.AccountId == accountId)
                    .OrderByDescending(each => each.CreatedAt).FirstOrDefaultAsync(ct),
            await db.Tickets.AsNoTracking().SingleOrDefaultAsync(each => each.Id == action.RelatedTicketId, ct),
            await db.LifecycleActions.AsNoTracking().Where(each => each.AccountId == accountId).SelectMany(each => each.Effects)
                .Where(effect => !effect.IsVpn).OrderBy(effect => effect.At).ToListAsync(ct));
    }
}

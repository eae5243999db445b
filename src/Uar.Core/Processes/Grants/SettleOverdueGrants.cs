using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Grants;

/// <param name="Since">The end date that the system it was imported from did not enforce.</param>
public sealed record OverdueGrant(
    string Id, string RequestId, string Name, string Person, string Resource, DateTimeOffset Since, bool HasAccount);

/// <summary>An admin's answer to access that was imported past its end: remove it, or give it a new end.</summary>
[Scoped]
public sealed class SettleOverdueGrants(
    UarDb db, UnitOfWork work, Gate gate, GrantLedger ledger, DirectGrants direct, SiteSettings site, TimeProvider clock)
{
    public const int MostAtOnce = 100;

    private const string Chosen = "grantIds";
    private const string Until = "until";

    private static readonly SortKeys<Grant> SortKeys = new() { ["since"] = grant => grant.OverdueSince };

    private IQueryable<Grant> Overdue => db.Grants.Include(grant => grant.Holder)
        .Where(grant => grant.OverdueSince != null && grant.State == GrantState.Live);

    /// <summary>How many grants are overdue. Zero for a caller who may not see them.</summary>
    public async Task<int> CountAsync(CancellationToken ct) =>
        await Overdue.CountAsync(ct) is > 0 and var count && await gate.AllowsAsync(Actions.ViewAll, Target.All(Kinds.Grant), ct)
            ? count
            : 0;

    /// <summary>The longest overdue come first.</summary>
    public async Task<Paged<OverdueGrant>> ListAsync(Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.ViewAll, Target.All(Kinds.Grant), ct);
        var names = await db.ResourceNamesAsync(ct);
        return (await (paging with { SortBy = "since", SortOrder = "asc" }).ApplyAsync(Overdue.AsNoTracking(), SortKeys, ct)).Select(grant => new OverdueGrant(
            grant.Id, grant.RequestId, grant.Holder!.Name, grant.Holder.Username, grant.Title(names.GetValueOrDefault(grant.ResourceKey)),
            grant.OverdueSince!.Value, grant.Holder.DirectoryId is not null));
    }

    /// <summary>Ends all of them or none. Nobody is mailed: the holders were given this end long ago.</summary>
    public Task RemoveAsync(IReadOnlyList<string> grantIds, CancellationToken ct) => SettleAsync(
        grantIds, (grant, _) => ledger.EndAsync(
            grant, $"its time was up on {site.FormatEnd(grant.OverdueSince!.Value)}, before it was imported", ct), ct);

    /// <param name="until">A date, which means its end, or a time.</param>
    public Task ExtendAsync(IReadOnlyList<string> grantIds, string? until, CancellationToken ct) => SettleAsync(
        grantIds,
        async (grant, admin) =>
        {
            await direct.RequireSomeoneElseAsync((await db.Requests.FindAsync([grant.RequestId], ct))!, admin, ct);
            await ledger.MoveAsync(grant, grant.From, await EndOfAsync(grant, until?.Trim() ?? "", ct), ct);
            work.Enqueue(new FollowGrant(grant.Id, grant.RequestId));
        },
        ct);

    private Task SettleAsync(IReadOnlyList<string> grantIds, Func<Grant, Principal, Task> settle, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Grant), ct);
            if (grantIds.Count is 0 or > MostAtOnce)
            {
                throw RefusalException.Invalid(Chosen, $"Tick between 1 and {MostAtOnce} people.");
            }

            var grants = await Overdue.Where(grant => grantIds.Contains(grant.Id)).ToListAsync(ct);
            if (grants.Count != grantIds.Distinct().Count())
            {
                throw RefusalException.Conflict("Some of this access has been settled meanwhile. Look at the list again.");
            }

            foreach (var grant in grants)
            {
                await settle(grant, admin);
            }
        },
        ct);

    private async Task<DateTimeOffset> EndOfAsync(Grant grant, string until, CancellationToken ct)
    {
        var (now, resource) = (clock.GetUtcNow(), await db.Resources.FindAsync([grant.ResourceKey], ct));
        return !SiteTime.TryParseEnd(until, site.TimeZone, out var end) ? throw RefusalException.Invalid(Until, "Give the new last day, such as 2027-03-14.")
            : end <= now ? throw RefusalException.Invalid(Until, "This day has passed. Choose a later one.")
            : resource?.LatestEndFrom(now) is { } latest && end > latest
                ? throw RefusalException.Invalid(Until, $"{resource.Name} can be given until {site.FormatEnd(latest)} at most.")
            : end;
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Accounts;

internal sealed class AccountUse(UarDb db, AllResources allResources, TimeProvider clock) : IAccountUse
{
    public async Task<AccountAccess> AccessOfAsync(Account account, CancellationToken ct) =>
        await db.Grants.AsNoTracking().Where(grant => grant.Holder!.DirectoryId == account.DirectoryId).ToListAsync(ct) switch
        {
            [] => AccountAccess.None,
            var grants when grants.Exists(grant => grant.OpensAccount && grant.IsLiveAt(clock.GetUtcNow())) => AccountAccess.Live,
            var grants => grants.TrueForAll(grant => grant.State == GrantState.Ended) ? AccountAccess.Ended : AccountAccess.Other,
        };

    public async Task<bool> ApprovesAsync(IReadOnlyList<string> audiences, CancellationToken ct) =>
        (await allResources.ListAsync(ct)).Any(resource => resource.Deciders.Intersect(audiences).Any())
        || await db.TaskAudiences.AnyAsync(audience => audiences.Contains(audience.Name) && audience.Task!.State == TaskState.Open, ct);

    public Task<bool> CameByAddressAsync(Account account, CancellationToken ct) => db.Requests.AnyAsync(
        request => request.AccountId == account.Id && (request.RequesterId == null || request.LinkedDirectoryId != null), ct);
}

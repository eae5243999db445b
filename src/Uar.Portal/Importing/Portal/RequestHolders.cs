using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

/// <summary>The portal has no table of accounts: where it means one, it names the request.</summary>
internal static class RequestHolders
{
    /// <summary>By the id of each request that exists; null where it has no account.</summary>
    public static Task<Dictionary<string, Account?>> HoldersAsync(this UarDb db, List<string> requestIds, CancellationToken ct) =>
        db.Requests.AsNoTracking().Among(request => request.Id, requestIds).Select(request => new { request.Id, request.Account })
            .ToDictionaryAsync(request => request.Id, request => request.Account, ct);
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Storage;

namespace Uar.Portal.Importing.Portal;

/// <summary>Finds accounts by request id, because the portal has no table of accounts and refers to one by its request.</summary>
internal static class RequestHolders
{
    /// <summary>The account of each existing request, by request id; null for a request without one.</summary>
    public static Task<Dictionary<string, Account?>> HoldersAsync(this UarDb db, List<string> requestIds, CancellationToken ct) =>
        db.Requests.AsNoTracking().Among(request => request.Id, requestIds).Select(request => new { request.Id, request.Account })
            .ToDictionaryAsync(request => request.Id, request => request.Account, ct);
}

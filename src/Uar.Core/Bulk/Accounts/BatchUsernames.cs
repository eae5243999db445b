using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Accounts;

internal sealed class BatchUsernames(UarDb db) : IUsernameClaims
{
    public Task<bool> IsClaimedAsync(string username, CancellationToken ct) =>
        db.AccountRows.AnyAsync(row => row.ClaimedUsername == username, ct);
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Accounts;

/// <param name="RequestId">The newest other request that holds the name, or led to its account.</param>
/// <param name="IsHeldHere">True when another request or a VPN record keeps the name from a new account.</param>
public sealed record UsernameUse(string Name, bool InDirectory, bool IsHeldHere, string? RequestId);

/// <summary>Reports who uses a username. It fails while the directory is down, rather than report the name as free.</summary>
[Scoped]
public sealed class CheckUsername(UarDb db, Gate gate, IDirectory directory)
{
    public async Task<UsernameUse> RunAsync(string? username, string? exceptRequestId, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Account), ct);
        var name = UserText.Required(username, AccountPlanner.UsernameField, 256, "Give a username.").ToLowerInvariant();
        var except = UserText.Optional(exceptRequestId, "requestId", 256);
        var holder = await db.Requests
            .Where(request => request.Id != except && (request.ClaimedUsername == name || request.Account!.Username == name))
            .OrderByDescending(request => request.CreatedAt).Select(request => new { request.Id, request.ClaimedUsername })
            .FirstOrDefaultAsync(ct);
        var heldHere = holder?.ClaimedUsername is not null || await db.VpnRecords.AnyAsync(record => record.Username == name, ct);
        return new UsernameUse(name, await directory.IsNameTakenAsync(name, ct), heldHere, holder?.Id);
    }
}

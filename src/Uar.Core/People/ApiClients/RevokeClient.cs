using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.ApiClients;

/// <summary>Ends a client for good. Each call reads the client's row, so its tokens stop at once on every node.</summary>
[Scoped]
public sealed class RevokeClient(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    public async Task RunAsync(string? name, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Client), ct);
        await work.RunAsync(
            async () =>
            {
                var client = await db.ApiClients.NamedAsync(name, ct) ?? throw RefusalException.NotFound("client");
                if (client.RevokedAt is null)
                {
                    client.RevokedAt = clock.GetUtcNow();
                    audit.Record("client.revoked", client.Target);
                }
            },
            ct);
    }
}

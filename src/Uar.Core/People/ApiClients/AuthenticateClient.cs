using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.ApiClients;

/// <summary>Checks a client's secret, and makes the client the caller.</summary>
[Scoped]
public sealed class AuthenticateClient(UarDb db, Caller caller, IRateLimits limits, AuditLog audit)
{
    private static readonly RateLimit ByAddress = new("client-secret", 120, TimeSpan.FromMinutes(1));

    /// <returns>Null for an unknown name, a wrong secret and a revoked client alike. Only the audit log tells them apart.</returns>
    public async Task<ApiClient?> RunAsync(string? name, string? secret, CancellationToken ct)
    {
        await limits.CountAsync(ByAddress, caller.Address, ct);
        var client = await db.ApiClients.AsNoTracking().NamedAsync(name, ct);
        var reason = client switch
        {
            null => "unknown client",
            _ when !Same(Secrets.Hash(secret ?? ""), client.SecretHash) => "wrong secret",
            { RevokedAt: not null } => "revoked",
            _ => null,
        };
        if (reason is not null)
        {
            // An unknown name is not logged: it may be a secret typed into the wrong field.
            await audit.RecordAloneAsync("client.refused", client?.Target ?? Target.All(Kinds.Client), new { reason }, ct);
            return null;
        }

        caller.Identify(client!.AsPrincipal([]));
        return client;
    }

    private static bool Same(string one, string other) =>
        CryptographicOperations.FixedTimeEquals(Encoding.ASCII.GetBytes(one), Encoding.ASCII.GetBytes(other));
}

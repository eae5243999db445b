using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.ApiClients;

/// <summary>Gives a client a new secret. The old one, and the tokens fetched with it, stop working.</summary>
[Scoped]
public sealed class ReplaceSecret(UarDb db, UnitOfWork work, Gate gate, AuditLog audit)
{
    /// <param name="seenNumber">The number of the secret to replace, so that reloading the page does not replace the new one too.</param>
    public async Task<ClientCredentials> RunAsync(string? name, int seenNumber, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Client), ct);
        return await work.RunAsync(
            async () =>
            {
                var client = await db.ApiClients.NamedAsync(name, ct) ?? throw RefusalException.NotFound("client");
                if (client.RevokedAt is not null || client.SecretNumber != seenNumber)
                {
                    throw RefusalException.Conflict(client.RevokedAt is null
                        ? $"The secret of {name} has already been replaced, so nothing was changed."
                        : $"{name} is revoked, so it cannot have a new secret.");
                }

                audit.Record("client.secret_replaced", client.Target);
                return new ClientCredentials(client.Name, client.MakeSecret());
            },
            ct);
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.ApiClients;

/// <summary>The rows behind access tokens. Issuing and revoking take a client from <see cref="AuthenticateClient"/>.</summary>
[Scoped]
public sealed class ClientTokens(UarDb db, UnitOfWork work, AuditLog audit, TimeProvider clock)
{
    public async Task<ClientToken> IssueAsync(ApiClient client, IEnumerable<string> scopes, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var token = new ClientToken
        {
            ClientName = client.Name,
            SecretNumber = client.SecretNumber,
            Scopes = [.. client.Scopes.Intersect(scopes)],
            ExpiresAt = now + ClientToken.Lifetime,
        };
        await work.RunAsync(
            () =>
            {
                db.ClientTokens.Add(token);
                audit.Record("client.token_issued", client.Target, new { token.Id, token.Scopes, token.ExpiresAt });
            },
            ct);

        // Updated outside the unit of work, so that a client's parallel token requests do not conflict on its row.
        await db.ApiClients.Where(each => each.Name == client.Name)
            .ExecuteUpdateAsync(update => update.SetProperty(each => each.LastTokenAt, now), ct);
        return token;
    }

    /// <summary>
    /// The client that holds a token. Null if the token has expired, it or the client was revoked, or the secret was replaced.
    /// </summary>
    public async Task<Principal?> HolderOfAsync(string id, CancellationToken ct) =>
        await db.ClientTokens.AsNoTracking().Include(token => token.Client).LiveAt(clock.GetUtcNow())
            .SingleOrDefaultAsync(token => token.Id == id, ct) is { } live
            ? live.Client!.AsPrincipal(live.Scopes)
            : null;

    public Task RevokeAsync(ApiClient client, string id, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            if (await db.ClientTokens.SingleOrDefaultAsync(each => each.Id == id && each.ClientName == client.Name, ct) is { } token)
            {
                db.ClientTokens.Remove(token);
                audit.Record("client.token_revoked", client.Target, new { token.Id });
            }
        },
        ct);
}

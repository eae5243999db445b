using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.ApiClients;

public sealed record ClientView(
    string Name,
    string? Purpose,
    IReadOnlyList<string> Scopes,
    int SecretNumber,
    string CreatedBy,
    DateTimeOffset CreatedAt,
    DateTimeOffset? LastTokenAt,
    DateTimeOffset? RevokedAt);

[Scoped]
public sealed class ListClients(UarDb db, Gate gate)
{
    private static readonly SortKeys<ApiClient> SortKeys = new() { ["name"] = client => client.Name };

    public async Task<Paged<ClientView>> RunAsync(bool revoked, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Client), ct);
        var clients = await db.ApiClients.AsNoTracking().Where(client => client.RevokedAt.HasValue == revoked).ToListAsync(ct);
        return paging.Apply(clients, SortKeys).Select(client => new ClientView(
            client.Name, client.Purpose, client.Scopes, client.SecretNumber, client.CreatedBy, client.CreatedAt, client.LastTokenAt,
            client.RevokedAt));
    }
}

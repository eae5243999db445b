using Microsoft.EntityFrameworkCore;

namespace Uar.Core.People.ApiClients;

internal static class ClientQueries
{
    /// <summary>Finds a client by name. An invalid name, such as one with a NUL, gives null without a query.</summary>
    public static async Task<ApiClient?> NamedAsync(this IQueryable<ApiClient> clients, string? name, CancellationToken ct) =>
        name is not null && CreateClient.ValidName().IsMatch(name)
            ? await clients.SingleOrDefaultAsync(client => client.Name == name, ct)
            : null;

    public static IQueryable<ClientToken> LiveAt(this IQueryable<ClientToken> tokens, DateTimeOffset now) =>
        tokens.Where(token => token.ExpiresAt > now && token.Client!.RevokedAt == null && token.Client.SecretNumber == token.SecretNumber);
}

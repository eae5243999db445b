using Microsoft.EntityFrameworkCore;

namespace Uar.Core.People.ApiClients;

internal static class ClientQueries
{
    /// <summary>Text that cannot be a name, such as one with a NUL, never reaches the database.</summary>
    public static async Task<ApiClient?> NamedAsync(this IQueryable<ApiClient> clients, string? name, CancellationToken ct) =>
        name is not null && CreateClient.ValidName().IsMatch(name)
            ? await clients.SingleOrDefaultAsync(client => client.Name == name, ct)
            : null;

    public static IQueryable<ClientToken> LiveAt(this IQueryable<ClientToken> tokens, DateTimeOffset now) =>
        tokens.Where(token => token.ExpiresAt > now && token.Client!.RevokedAt == null && token.Client.SecretNumber == token.SecretNumber);
}

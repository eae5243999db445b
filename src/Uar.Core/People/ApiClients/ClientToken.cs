using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.ApiClients;

/// <summary>An access token works while this row exists. The token names the row; the row holds no part of the token.</summary>
[Index(nameof(ExpiresAt))]
public sealed class ClientToken
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromHours(1);

    public string Id { get; init; } = Ids.New();

    public required string ClientName { get; init; }

    public ApiClient? Client { get; init; }

    public required int SecretNumber { get; init; }

    public required List<string> Scopes { get; init; }

    public required DateTimeOffset ExpiresAt { get; init; }
}

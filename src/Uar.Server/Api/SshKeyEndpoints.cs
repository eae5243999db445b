using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.People.SshKeys;
using Uar.Core.Platform.Api;

namespace Uar.Server.Api;

/// <param name="Key">The one line of a <c>.pub</c> file.</param>
public sealed record SshKeyBody(string? Key);

public sealed class SshKeyEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/profile/ssh-keys").WithTags("SSH keys");
        routes.MapGet("", (OwnSshKeys keys, CancellationToken ct) => keys.ListAsync(ct)).WithSummary("List your SSH public keys");
        routes.MapPost("", AddAsync).WithSummary("Add an SSH public key");
        routes.MapDelete("/{id}", RemoveAsync).WithSummary("Remove an SSH public key");
    }

    private static async Task<Created<SshKeyView>> AddAsync(SshKeyBody body, OwnSshKeys keys, CancellationToken ct) =>
        TypedResults.Created("/api/profile/ssh-keys", await keys.AddAsync(body.Key, ct));

    private static async Task<Done> RemoveAsync(string id, OwnSshKeys keys, CancellationToken ct)
    {
        await keys.RemoveAsync(id, ct);
        return new Done("The key is removed.");
    }
}

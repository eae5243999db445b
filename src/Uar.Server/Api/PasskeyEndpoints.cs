using System.Net.Mime;
using System.Text.Json;
using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.People.Passkeys;
using Uar.Core.Platform.Api;
using Uar.Server.Pages;
using Uar.Server.Sessions;

namespace Uar.Server.Api;

/// <param name="Credential">What the browser's <c>toJSON()</c> gives.</param>
public sealed record PasskeyBody(JsonElement Credential, string? Name = null);

public sealed class PasskeyEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var showing = api.MapGroup("/auth/passkey").WithTags("Passkeys").AllowStrangers();
        showing.MapPost("/options", (PasskeyCeremonies ceremonies, CancellationToken ct) => AsJsonAsync(ceremonies.BeginShowingAsync(ct)))
            .WithSummary("Get a challenge for a passkey");
        showing.MapPost("", ShowAsync).WithSummary("Sign in with a passkey, or show it in your session");

        var own = api.MapGroup("/profile/passkeys").WithTags("Passkeys");
        own.MapGet("", (OwnPasskeys keys, CancellationToken ct) => keys.ListAsync(ct)).WithSummary("List your passkeys");
        own.MapPost("/options", (PasskeyCeremonies ceremonies, CancellationToken ct) => AsJsonAsync(ceremonies.BeginAddingAsync(ct)))
            .WithSummary("Get the options for making a passkey");
        own.MapPost("", AddAsync).WithSummary("Add a passkey");
        own.MapDelete("/{id}", RemoveAsync).WithSummary("Remove a passkey");

        api.MapPost("/people/{id}/reset-passkeys", ResetAsync).WithTags("Passkeys")
            .WithSummary("Remove a person's passkeys and end their sessions, so that they can add a new one");
    }

    private static async Task<ContentHttpResult> AsJsonAsync(Task<string> options) =>
        TypedResults.Text(await options, MediaTypeNames.Application.Json);

    private static async Task<Shown> ShowAsync(PasskeyBody body, PasskeyCeremonies ceremonies, CancellationToken ct) =>
        new(await ceremonies.FinishShowingAsync(body.Credential, ct) is { } person ? LoginModel.HomeOf(person) : null);

    private static async Task<Created<PasskeyView>> AddAsync(PasskeyBody body, PasskeyCeremonies ceremonies, CancellationToken ct) =>
        TypedResults.Created("/api/profile/passkeys", await ceremonies.FinishAddingAsync(body.Name, body.Credential, ct));

    private static async Task<Done> RemoveAsync(string id, OwnPasskeys keys, CancellationToken ct)
    {
        await keys.RemoveAsync(id, ct);
        return new Done("The passkey is removed.");
    }

    private static async Task<Done> ResetAsync(string id, PasskeyReset body, ResetPasskeys reset, CancellationToken ct)
    {
        await reset.RunAsync(id, body.Reason, ct);
        return new Done("They have no passkey now, and can add one.");
    }

    /// <param name="Home">Where someone who has just signed in starts.</param>
    private sealed record Shown(string? Home);

    private sealed record PasskeyReset(string? Reason);
}

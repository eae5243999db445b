using Microsoft.AspNetCore.Http.HttpResults;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Processes.Requests;

namespace Uar.Portal.Api;

public sealed class IntakeEndpoints : IEndpoints
{
    private const string ProfileConfirmation = "/profile/verify-email/confirm";

    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").WithTags("Portal: asking for access").AllowStrangers();
        routes.MapPost("/request", SubmitAsync).WithSummary("Send the internal or the external form");
        foreach (var (link, confirmation) in new[] { ("/verify", "/verify/confirm"), (ProfileConfirmation, ProfileConfirmation) })
        {
            routes.MapGet(link, Redirect).WithSummary("Go to the page that confirms an address")
                .Produces(StatusCodes.Status307TemporaryRedirect);
            routes.MapPost(confirmation, ConfirmAsync).WithSummary("Confirm an address by the token from its mail")
                .WithDescription("For a profile link, the caller must also be signed in as the account's holder.")
                .RefuseAsInvalid(RefusalKind.NotFound, RefusalKind.Conflict, RefusalKind.Gone);
        }
    }

    private static async Task<Created<IntakeAnswer>> SubmitAsync(IntakeBody body, SubmitRequest submit, CancellationToken ct)
    {
        var isInternal = body.IsInternal ?? throw RefusalException.Invalid("isInternal", "Say with isInternal which form this is.");
        var typed = new Dictionary<string, IReadOnlyList<string>>
        {
            ["name"] = [body.Name ?? ""],
            ["email"] = [body.Email ?? ""],
            ["institution"] = [body.Institution ?? ""],
            ["eventReason"] = [body.EventReason ?? ""],
            ["eventIds"] = body.EventIds is { Count: > 0 } ids ? ids : [body.EventId ?? ""],
        };
        var submission = await submit.RunAsync(isInternal ? "internal" : "external", typed, body.TurnstileToken, ct);
        return TypedResults.Created(
            (string?)null, new IntakeAnswer("Thank you. Look in your mailbox for a link to confirm your address.", submission.RequestId));
    }

    private static RedirectHttpResult Redirect(string? token) => TypedResults.LocalRedirect(
        string.IsNullOrWhiteSpace(token) ? "/verify/error" : LinkStore.PathOf(LinkPurpose.Verify, Uri.EscapeDataString(token)),
        permanent: false,
        preserveMethod: true);

    private static async Task<ConfirmationAnswer> ConfirmAsync(string? token, ConfirmAddress confirm, CancellationToken ct)
    {
        await confirm.ConfirmAsync(token, ct);
        return new ConfirmationAnswer("Your address is confirmed, and your request goes to review.", "verified");
    }

    private sealed record IntakeBody(
        string? Name,
        string? Email,
        bool? IsInternal,
        string? TurnstileToken = null,
        string? Institution = null,
        string? EventReason = null,
        string? EventId = null,
        IReadOnlyList<string>? EventIds = null);

    private sealed record IntakeAnswer(string Message, string RequestId);

    private sealed record ConfirmationAnswer(string Message, string Status);
}

using Uar.Core.People.Passwords;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;

namespace Uar.Portal.Api;

public sealed class PasswordEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("").WithTags("Portal: passwords").AllowStrangers();
        routes.MapPost("/auth/request-password-reset", AskAsync).WithSummary("Ask for a link that sets a new password")
            .WithDescription("By email it is public. By username it is for that account's holder, signed in and with the CSRF token.")
            .RefuseAsInvalid(RefusalKind.Conflict);
        routes.MapGet("/auth/reset-password", CheckLinkAsync).WithSummary("Say whether a reset link works");
        routes.MapPost("/auth/reset-password", ResetAsync).WithSummary("Set a new password by a reset link")
            .RefuseAsInvalid(RefusalKind.NotFound, RefusalKind.Conflict, RefusalKind.Gone);
        routes.MapPost("/account/activate", ActivateAsync).WithSummary("Set a new account's first password")
            .RefuseAsInvalid(RefusalKind.NotFound, RefusalKind.Conflict, RefusalKind.Gone);
    }

    private static async Task<Done> AskAsync(
        ResetWish body, HttpContext context, ICsrfCheck csrf, AskForPasswordReset ask, CancellationToken ct)
    {
        if (string.IsNullOrWhiteSpace(body.Username))
        {
            await ask.ByAddressAsync(body.Email, body.TurnstileToken, ct);
        }
        else
        {
            csrf.Require(context);
            await ask.ByUsernameAsync(body.Username, ct);
        }

        return new Done("If there is such an account, a link is on its way to its address.");
    }

    private static async Task<ResetLinkAnswer> CheckLinkAsync(string? token, SetPassword password, CancellationToken ct)
    {
        try
        {
            return new ResetLinkAnswer(Valid: true, (await password.DescribeAsync(LinkPurpose.Reset, token, ct)).Email);
        }
        catch (RefusalException refusal) when (refusal.Kind is RefusalKind.NotFound or RefusalKind.Gone)
        {
            var unknown = refusal.Kind == RefusalKind.NotFound && !string.IsNullOrEmpty(token);
            throw refusal.As(unknown ? RefusalKind.NotFound : RefusalKind.Invalid, ("valid", false));
        }
    }

    private static async Task<Done> ResetAsync(ResetBody body, SetPassword password, CancellationToken ct)
    {
        await password.RunAsync(LinkPurpose.Reset, body.Token, username: null, body.NewPassword, ct);
        return new Done("Your password is changed. You can sign in with it now.");
    }

    private static async Task<Done> ActivateAsync(ActivationBody body, SetPassword password, CancellationToken ct)
    {
        var username = UserText.Required(body.Username, "username", 256, "Give the username from your mail.");
        await password.RunAsync(LinkPurpose.Activate, body.Token, username, body.NewPassword, ct);
        return new Done("Your account is ready. You can sign in now.");
    }

    private sealed record ResetWish(string? Email = null, string? TurnstileToken = null, string? Username = null);

    private sealed record ResetLinkAnswer(bool Valid, string? Email);

    private sealed record ResetBody(string? Token, string? NewPassword);

    private sealed record ActivationBody(string? Token, string? Username, string? NewPassword);
}

using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.Extensions.Options;
using Uar.Core.People.Sessions;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Authorization;

namespace Uar.Server.Sessions;

/// <summary>Tells the operations who is calling, from where and by which channel.</summary>
internal sealed class SessionAuthentication(
    IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory logs, UrlEncoder encoder, Caller caller, ResumeSession resume,
    TimeProvider clock)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, logs, encoder)
{
    protected override async Task<AuthenticateResult> HandleAuthenticateAsync()
    {
        var address = Context.Connection.RemoteIpAddress;
        caller.Address = (address is { IsIPv4MappedToIPv6: true } ? address.MapToIPv4() : address)?.ToString();
        caller.Channel = Request.IsApi() ? Channels.Api : Request.Path.StartsWithSegments("/admin") ? Channels.Studio : Channels.Web;

        if (Request.Cookies[BrowserSession.Cookie] is not { Length: > 0 } token
            || await resume.RunAsync(token, Context.RequestAborted) is not { } session)
        {
            return AuthenticateResult.NoResult();
        }

        var passkeyId = session.PasskeyAt > clock.GetUtcNow() - Session.ProofCountsFor ? session.PasskeyId : null;
        caller.Identify(session.Username, session.DirectoryId, session.ClaimedRoles, passkeyId);
        return AuthenticateResult.Success(new AuthenticationTicket(SessionUser.Of(session), Scheme.Name));
    }

    protected override Task HandleChallengeAsync(AuthenticationProperties properties)
    {
        Response.Redirect("/login" + QueryString.Create("redirect", Request.GetEncodedPathAndQuery()));
        return Task.CompletedTask;
    }
}

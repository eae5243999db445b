using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Errors;
using Uar.Server.Sessions;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

public sealed class LogoutModel(BrowserSession session) : UarPage
{
    protected override bool PostsOnce => false;

    public async Task<IActionResult> OnPostAsync()
    {
        await session.SignOutAsync();
        return SignedOut();
    }

    protected override Task LoadAsync(CancellationToken ct) =>
        User.SessionId() is null ? throw RefusalException.NotFound("session") : Task.CompletedTask;

    protected override IActionResult InsteadOf(RefusalException refusal) => SignedOut();

    private LocalRedirectResult SignedOut() => RedirectWithNotice("/", "You are signed out.");
}

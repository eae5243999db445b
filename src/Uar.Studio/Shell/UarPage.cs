using System.Globalization;
using System.Security.Claims;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Shell;

/// <summary>
/// The base of every page. A POST handler calls an operation and redirects; when the operation refuses, the page comes back with
/// the refusal's status, its messages and what was typed. Any other failure goes on to <see cref="PageProblems"/>.
/// </summary>
[IgnoreAntiforgeryToken] // The token is checked below instead, so that a stale one brings the form back.
public abstract class UarPage : PageModel
{
    public const string NoticeKey = "Notice";

    private const string OutOfDate = "This page was out of date, so nothing was sent. Check it and send it again.";

    /// <summary>Why the posted form came back; null otherwise.</summary>
    public RefusalException? Refusal => FormFaults.Of(HttpContext).Refusal;

    /// <summary>The part of a list that the address asks for. Model binding cannot do this: to Razor, "page" is the page's path.</summary>
    public Paging Paging => new(QueryNumber("page"), QueryNumber("pageSize"), Request.Query["sortBy"], Request.Query["sortOrder"]);

    [NonHandler] // By its name, Razor Pages would also take it for a handler of the HTTP method PAGE.
    public sealed override async Task OnPageHandlerExecutionAsync(PageHandlerExecutingContext context, PageHandlerExecutionDelegate next)
    {
        var isPost = !HttpMethods.IsGet(Request.Method) && !HttpMethods.IsHead(Request.Method);
        if (isPost && !await HasFreshTokenAsync())
        {
            Refuse(new RefusalException(RefusalKind.Invalid, OutOfDate));
            context.Result = await ShowAsync();
            return;
        }

        var executed = await next();
        if (isPost && executed.Exception is RefusalException refusal)
        {
            Refuse(refusal);
            executed.ExceptionHandled = true;
            executed.Result = await ShowAsync();
        }
        else if (executed is { Exception: null, Result: null or PageResult })
        {
            executed.Result = await ShowAsync();
        }
    }

    /// <summary>Reads what the page shows. It runs on GET and after a refused POST, so no OnGet is needed.</summary>
    protected virtual Task LoadAsync(CancellationToken ct) => Task.CompletedTask;

    /// <summary>Where to go instead of the error page when <see cref="LoadAsync"/> is refused.</summary>
    protected virtual IActionResult? InsteadOf(RefusalException refusal) => null;

    /// <summary>Goes to a local address, whose page then shows the notice once.</summary>
    protected LocalRedirectResult RedirectWithNotice(string url, string notice)
    {
        TempData[NoticeKey] = notice;
        return LocalRedirect(url);
    }

    private int? QueryNumber(string name) =>
        int.TryParse(Request.Query[name], CultureInfo.InvariantCulture, out var number) ? number : null;

    private void Refuse(RefusalException refusal)
    {
        FormFaults.Of(HttpContext).Refusal = refusal;
        PageProblems.Answer(HttpContext, refusal);
    }

    private async Task<IActionResult> ShowAsync()
    {
        try
        {
            await LoadAsync(HttpContext.RequestAborted);
            return Page();
        }
        catch (RefusalException refusal) when (InsteadOf(refusal) is { } elsewhere)
        {
            return elsewhere;
        }
    }

    private async Task<bool> HasFreshTokenAsync()
    {
        if (Request.HasFormContentType)
        {
            // Read here, an oversized or broken body fails as what it is, and not as a missing token.
            await Request.ReadFormAsync(HttpContext.RequestAborted);
        }

        var antiforgery = HttpContext.RequestServices.GetRequiredService<IAntiforgery>();
        return await antiforgery.IsRequestValidAsync(HttpContext) || (Request.IsFromOwnPage() && await IsStrangersTokenAsync(antiforgery));
    }

    // A link in a mail opens without the strict session cookie, so its form is made for a stranger and then posted with the session.
    private async Task<bool> IsStrangersTokenAsync(IAntiforgery antiforgery)
    {
        var user = HttpContext.User;
        HttpContext.User = new ClaimsPrincipal(new ClaimsIdentity());
        try
        {
            return await antiforgery.IsRequestValidAsync(HttpContext);
        }
        finally
        {
            HttpContext.User = user;
        }
    }
}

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
/// The base of every page. A POST handler calls an operation, and the browser is then redirected. When the operation refuses, the page
/// comes back with the refusal's status, its messages and what was typed. Any other failure goes on to <see cref="PageProblems"/>.
/// </summary>
[IgnoreAntiforgeryToken] // The token is checked below instead, so that a stale one brings the form back.
public abstract class UarPage : PageModel
{
    public const string NoticeKey = "Notice";

    private const string OutOfDate = "This page was out of date, so nothing was sent. Check it and send it again.";

    /// <summary>Why the posted form came back; null otherwise.</summary>
    public RefusalException? Refusal => FormFaults.Of(HttpContext).Refusal;

    /// <summary>
    /// The paging and sorting in the query string. Model binding cannot read them, as Razor Pages reserves the name "page".
    /// </summary>
    public Paging Paging => new(QueryNumber("page"), QueryNumber("pageSize"), Request.Query["sortBy"], Request.Query["sortOrder"]);

    /// <summary>
    /// Whether <see cref="PostOnce"/> handles repeated posts. False for a page that sets a cookie, which a stored response would lack.
    /// </summary>
    protected virtual bool PostsOnce => true;

    /// <summary>What to say when <see cref="Edited"/> has changed since the page was drawn.</summary>
    protected virtual string ChangedMeanwhile =>
        "Someone changed this after you opened it, so nothing was saved. The fields say what is saved now. Check them, and save again.";

    [NonHandler] // By its name, Razor Pages would also take it for a handler of the HTTP method PAGE.
    public sealed override async Task OnPageHandlerExecutionAsync(PageHandlerExecutingContext context, PageHandlerExecutionDelegate next)
    {
        if (!HttpMethods.IsGet(Request.Method) && !HttpMethods.IsHead(Request.Method))
        {
            await PostAsync(context, next);
        }
        else if (await PostOnce.KeptPageAsync(this) is { } kept)
        {
            context.Result = kept;
        }
        else if (await next() is { Exception: null, Result: null or PageResult } executed)
        {
            executed.Result = await ShowAsync();
        }
    }

    /// <summary>
    /// The data that a form with <c>uar-revision</c> edits or confirms, as read by <see cref="LoadAsync"/>. If the data has changed by the
    /// time the form is posted, the handler does not run.
    /// </summary>
    /// <param name="part">Tells several such forms of one page apart.</param>
    protected internal virtual object? Edited(string part) => null;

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

    private async Task PostAsync(PageHandlerExecutingContext context, PageHandlerExecutionDelegate next)
    {
        if (!await HasFreshTokenAsync())
        {
            context.Result = await RefuseAsync(new RefusalException(RefusalKind.Invalid, OutOfDate));
            return;
        }

        var once = PostsOnce ? await PostOnce.BeginAsync(this, context) : null;
        context.Result = once is null ? null : await once.RepeatAsync();
        if (context.Result is null && await IsEditOutdatedAsync())
        {
            context.Result = await RefuseAsync(new OutdatedEditException(ChangedMeanwhile));
        }

        if (context.Result is not null)
        {
            return;
        }

        var executed = await next();
        if (executed.Exception is RefusalException refusal)
        {
            (executed.ExceptionHandled, executed.Result) = (true, await RefuseAsync(refusal));
        }
        else if (executed.Exception is null)
        {
            var result = executed.Result is null or PageResult ? await ShowAsync() : executed.Result;
            executed.Result = once is null ? result : await once.KeepAsync(result);
        }
    }

    /// <summary>
    /// Whether the data changed after the form was rendered. Locks the page's path until the response is sent, so that no other edit comes
    /// between this check and the save.
    /// </summary>
    private async Task<bool> IsEditOutdatedAsync()
    {
        if (Revision.Posted(Request) is not { } seen)
        {
            return false;
        }

        await HttpContext.LockAsync($"edit/{Request.Path}");
        await LoadAsync(HttpContext.RequestAborted);
        return seen != Revision.Of(seen.Part, Edited(seen.Part));
    }

    private int? QueryNumber(string name) =>
        int.TryParse(Request.Query[name], CultureInfo.InvariantCulture, out var number) ? number : null;

    private Task<IActionResult> RefuseAsync(RefusalException refusal)
    {
        FormFaults.Of(HttpContext).Refusal = refusal;
        PageProblems.Answer(HttpContext, refusal);
        return ShowAsync();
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
            // Read the form first, so that an oversized or malformed body is reported as such, and not as a missing token.
            await Request.ReadFormAsync(HttpContext.RequestAborted);
        }

        var antiforgery = HttpContext.RequestServices.GetRequiredService<IAntiforgery>();
        return await antiforgery.IsRequestValidAsync(HttpContext)
            || (Request.IsFromOwnPage() && await IsAnonymousTokenValidAsync(antiforgery));
    }

    // Checks the token as an anonymous user's. A link from a mail arrives without the SameSite=Strict session cookie, so its form is
    // rendered for an anonymous user but posted with the session.
    private async Task<bool> IsAnonymousTokenValidAsync(IAntiforgery antiforgery)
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

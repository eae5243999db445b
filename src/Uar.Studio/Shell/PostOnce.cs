using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Forms;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Shell;

/// <summary>
/// Makes a double click, Reload and Back harmless for every form. The response to a post is stored, and a repeat of the post gets that
/// response without running the handler. A response that is a page, such as a preview, is served through a redirect.
/// </summary>
internal sealed class PostOnce(PageModel page, FormKey key)
{
    /// <summary>The query parameter that identifies a stored page.</summary>
    private const string Parameter = "shown";

    private SentForms Sent => page.HttpContext.RequestServices.GetRequiredService<SentForms>();

    /// <returns>Null for a post made by a script, which is not a navigation and so cannot be repeated by Reload or Back.</returns>
    public static async Task<PostOnce?> BeginAsync(PageModel page, PageHandlerExecutingContext context)
    {
        var (http, request) = (page.HttpContext, page.Request);
        request.QueryString = QueryString.Create(request.Query.Where(pair => pair.Key != Parameter));
        if (!request.HasFormContentType || request.Headers["Sec-Fetch-Mode"].ToString() is not ("" or "navigate"))
        {
            return null;
        }

        // A second click makes the browser abort the first post, which must still finish and store its response.
        http.RequestAborted = CancellationToken.None;
        foreach (var name in context.HandlerArguments.Where(each => each.Value is CancellationToken).Select(each => each.Key).ToList())
        {
            context.HandlerArguments[name] = CancellationToken.None;
        }

        var key = new FormKey(SenderOf(http), await FingerprintOfAsync(request));
        await http.LockAsync($"form/{key.Hash}");
        return new PostOnce(page, key);
    }

    /// <returns>The stored page that the URL names, or a redirect if it has expired. Null if the URL names none.</returns>
    public static async Task<IActionResult?> KeptPageAsync(PageModel page)
    {
        if (page.Request.Query[Parameter] is not [{ } form])
        {
            return null;
        }

        var sent = page.HttpContext.RequestServices.GetRequiredService<SentForms>();
        if (await sent.FindAsync(new FormKey(SenderOf(page.HttpContext), form), page.HttpContext.RequestAborted) is { Html: { } html })
        {
            return page.Content(html, "text/html", Encoding.UTF8);
        }

        page.TempData[UarPage.NoticeKey] = "That page was the answer to a form, and is no longer kept. This is how things stand now.";
        return page.LocalRedirect(
            page.Request.Path + QueryString.Create(page.Request.Query.Where(pair => pair.Key is not (Parameter or "handler"))));
    }

    /// <returns>A redirect to the stored response if the same post was handled before, otherwise null.</returns>
    public async Task<IActionResult?> RepeatAsync()
    {
        if (await Sent.FindAsync(key, CancellationToken.None) is not { } answer)
        {
            return null;
        }

        page.TempData[UarPage.NoticeKey] = answer.Html is null
            ? $"{answer.Notice} This form was sent twice, and counted once.".TrimStart()
            : null;
        return page.LocalRedirect(answer.Location);
    }

    /// <summary>Stores a redirect or a page as this post's response. A download is not stored, as repeating it changes nothing.</summary>
    public async Task<IActionResult> KeepAsync(IActionResult result)
    {
        if (result is LocalRedirectResult redirect)
        {
            await TryKeepAsync(new FormAnswer(redirect.Url, page.TempData.Peek(UarPage.NoticeKey) as string));
        }

        return result is PageResult ? new RedirectedPage(this) : result;
    }

    private static string SenderOf(HttpContext http) =>
        $"{http.Request.Cookies[http.RequestServices.GetRequiredService<IOptions<AntiforgeryOptions>>().Value.Cookie.Name!]}\n{http.User.Identity?.Name}";

    /// <summary>
    /// A hash of the URL, fields and files. The fields include the antiforgery token, so the same values posted from a freshly loaded page
    /// count as a new post.
    /// </summary>
    private static async Task<string> FingerprintOfAsync(HttpRequest request)
    {
        List<string> parts = [request.GetEncodedPathAndQuery(), .. request.Form.Select(field => $"{field.Key}={field.Value}")];
        foreach (var file in request.Form.Files)
        {
            await using var bytes = file.OpenReadStream();
            parts.Add(Convert.ToHexString(await SHA256.HashDataAsync(bytes)));
        }

        return Secrets.Hash(string.Join('\0', parts));
    }

    /// <summary>
    /// Returns false if the response cannot be stored. The handler has already succeeded, so the visitor must not see an error.
    /// </summary>
    private async Task<bool> TryKeepAsync(FormAnswer answer)
    {
        try
        {
            await Sent.KeepAsync(key, answer, CancellationToken.None);
            return true;
        }
        catch (Exception error) when (error is RefusalException || Databases.IsOutage(error))
        {
            return false;
        }
    }

    private async Task RedirectToAsync(string html)
    {
        var location = page.Request.Path + page.Request.QueryString.Add(Parameter, key.Form);
        if (await TryKeepAsync(new FormAnswer(location, Notice: null, html)))
        {
            page.Response.Redirect(location);
        }
        else
        {
            await page.Response.WriteAsync(html);
        }
    }

    private sealed class RedirectedPage(PostOnce once) : PageResult
    {
        public override async Task ExecuteResultAsync(ActionContext context)
        {
            var (response, body) = (context.HttpContext.Response, context.HttpContext.Response.Body);
            using var drawn = new MemoryStream();
            response.Body = drawn;
            try
            {
                await base.ExecuteResultAsync(context);
            }
            finally
            {
                response.Body = body;
            }

            await once.RedirectToAsync(Encoding.UTF8.GetString(drawn.ToArray()));
        }
    }
}

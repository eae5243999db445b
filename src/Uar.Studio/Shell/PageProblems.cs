using System.Diagnostics;
using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Abstractions;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Shell;

/// <summary>Middleware that turns whatever goes wrong outside the API into a page that says so.</summary>
public sealed class PageProblems(RequestDelegate next, IModelMetadataProvider metadata, ILogger<PageProblems> log)
{
    public async Task InvokeAsync(HttpContext http)
    {
        try
        {
            await next(http);
            if (http.Response is { HasStarted: false, StatusCode: >= 400 and var status, ContentType: null })
            {
                await ShowAsync(http, new PageProblem(status, Explain(status)));
            }
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.SignInNeeded && ValuesToKeep(http.Request).Count == 0)
        {
            http.Response.Redirect("/login" + QueryString.Create("redirect", http.Request.GetEncodedPathAndQuery()));
        }
        catch (Exception error) when (!http.Response.HasStarted && !http.RequestAborted.IsCancellationRequested)
        {
            var problem = Describe(http, error);
            await ShowAsync(http, problem.Status is 401 or 429 or >= 500 ? problem with { Kept = ValuesToKeep(http.Request) } : problem);
        }
    }

    /// <summary>Gives the response the refusal's status and headers, and tells admins of an outage.</summary>
    public static void Answer(HttpContext http, RefusalException refusal)
    {
        http.Response.StatusCode = (int)refusal.Kind;
        if (refusal is RateLimitedException limited)
        {
            http.Response.Headers.RetryAfter = limited.RetryAfterSeconds.ToString(CultureInfo.InvariantCulture);
        }
        else if (refusal is OutageException outage)
        {
            http.RequestServices.GetRequiredService<ILogger<PageProblems>>().LogWarning("{Diagnosis}", outage.Diagnosis);
        }
    }

    private static string Explain(int status) => status switch
    {
        StatusCodes.Status403Forbidden => "You do not have permission to open this page.",
        StatusCodes.Status404NotFound => "There is no page at this address. If it came in a mail, check that you opened all of it.",
        StatusCodes.Status413PayloadTooLarge => "The form holds more than we can take. Go back, shorten your answers and send it again.",
        _ => "We could not make sense of what your browser sent. Go back, reload the page and try again.",
    };

    /// <summary>The typed values, without passwords and one-time tokens.</summary>
    private static List<(string Name, string? Value)> ValuesToKeep(HttpRequest request) =>
    [
        .. from entry in request.Typed() ?? FormCollection.Empty
           where entry.Key is not ("__RequestVerificationToken" or "turnstileToken")
           where !entry.Key.Contains("password", StringComparison.OrdinalIgnoreCase)
           from value in entry.Value
           select (entry.Key, value),
    ];

    private PageProblem Describe(HttpContext http, Exception error)
    {
        switch (error)
        {
            case RefusalException refusal:
                Answer(http, refusal);
                return new PageProblem((int)refusal.Kind, refusal.Message);
            case BadHttpRequestException bad:
                return new PageProblem(bad.StatusCode, Explain(bad.StatusCode));
            case InvalidDataException or IOException when http.Request.HasFormContentType && http.Request.Typed() is null:
                return new PageProblem(StatusCodes.Status400BadRequest, Explain(StatusCodes.Status400BadRequest));
            case var _ when Databases.IsOutage(error):
                return Describe(http, new OutageException("The database", error.GetBaseException().Message, error));
            case OperationCanceledException:
                // The caller is still there, so a library has given up waiting.
                log.LogWarning(error, "A page ran out of time");
                return Describe(http, new OutageException("A service that Uar needs", error.Message, error));
            default:
                log.LogError(error, "A page failed");
                const string Apology = "The fault is on our side. If it happens again, give an administrator the reference below.";
                return new PageProblem(StatusCodes.Status500InternalServerError, Apology)
                {
                    TraceId = Activity.Current?.TraceId.ToString() ?? http.TraceIdentifier,
                };
        }
    }

    private Task ShowAsync(HttpContext http, PageProblem problem)
    {
        FormFaults.Of(http).Refusal = null;
        var view = new ViewResult
        {
            ViewName = "/Pages/Shared/_Problem.cshtml",
            ViewData = new ViewDataDictionary<PageProblem>(metadata, new ModelStateDictionary()) { Model = problem },
            TempData = http.RequestServices.GetRequiredService<ITempDataDictionaryFactory>().GetTempData(http),
            StatusCode = problem.Status,
        };
        return view.ExecuteResultAsync(new ActionContext(http, new RouteData(), new ActionDescriptor()));
    }
}

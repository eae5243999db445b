using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;

namespace Uar.Server.Api;

/// <summary>Turns whatever goes wrong under <c>/api</c> into a <see cref="Problem"/>.</summary>
internal sealed partial class ApiProblems(RequestDelegate next, TimeProvider clock, ILogger<ApiProblems> log)
{
    public async Task InvokeAsync(HttpContext context)
    {
        try
        {
            await next(context);
            if (context.Response is { HasStarted: false, StatusCode: >= 400 and var status })
            {
                await WriteAsync(context, status, Explain(context, status));
            }
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            await AnswerAsync(context, error);
        }
    }

    // The framework names the parameter nowhere but in its message, after a C# type.
    [GeneratedRegex("""^Failed to bind parameter "\S+ (\w+)" from""")]
    private static partial Regex UnreadableParameter();

    private static string Explain(HttpContext context, int status) => status switch
    {
        StatusCodes.Status404NotFound => "There is no such route. /openapi/v1.json lists them all.",
        StatusCodes.Status405MethodNotAllowed => $"This route does not take {context.Request.Method}.",
        StatusCodes.Status413PayloadTooLarge => $"The body is larger than the {BodyLimit(context) / 1024} KiB allowed here.",
        StatusCodes.Status415UnsupportedMediaType => "Send the body as UTF-8 JSON, with Content-Type: application/json.",
        _ => ReasonPhrases.GetReasonPhrase(status) + ".",
    };

    private static long? BodyLimit(HttpContext context) => context.Features.Get<IHttpMaxRequestBodySizeFeature>()?.MaxRequestBodySize;

    private static RefusalException Explain(JsonException error)
    {
        // A syntax error comes wrapped, with the reader's own exception inside.
        if (error.InnerException is JsonException)
        {
            var place = $"line {error.LineNumber + 1}, byte {error.BytePositionInLine + 1}";
            return new RefusalException(RefusalKind.Invalid, $"The body is not valid JSON ({place}).");
        }

        if (error.Message.Contains("Duplicate propert", StringComparison.Ordinal))
        {
            return new RefusalException(RefusalKind.Invalid, $"The body gives {error.Path?.TrimStart('$', '.')} twice.");
        }

        if (error.Message.Contains("could not be mapped", StringComparison.Ordinal))
        {
            var unknown = error.Path!.TrimStart('$', '.');
            return RefusalException.Invalid(unknown, $"This route has no field {unknown}. Check its spelling.");
        }

        return error.Path is ['$', '.', .. var field]
            ? RefusalException.Invalid(field, $"The value of {field} has the wrong type.")
            : new RefusalException(RefusalKind.Invalid, "The body must be a JSON object.");
    }

    private static Task WriteAsync(HttpContext context, RefusalException refusal) =>
        WriteAsync(context, (int)refusal.Kind, refusal.Message, refusal);

    private static Task WriteAsync(HttpContext context, int status, string message, RefusalException? refusal = null)
    {
        var problem = new Problem(
            "about:blank",
            ReasonPhrases.GetReasonPhrase(status),
            status,
            Detail: message,
            Error: message,
            Activity.Current?.TraceId.ToString() ?? context.TraceIdentifier,
            refusal?.Errors.ToDictionary(error => error.Key, error => new[] { error.Value }) ?? [])
        {
            Details = refusal?.Details.ToDictionary(),
        };
        context.Response.StatusCode = status;
        return context.Response.WriteAsJsonAsync(problem, options: null, Problem.ContentType, context.RequestAborted);
    }

    private Task AnswerAsync(HttpContext context, Exception error)
    {
        switch (error)
        {
            case RateLimitedException limited:
                AddLimitHeaders(context.Response.Headers, limited);
                return WriteAsync(context, limited);
            case OutageException outage:
                log.LogWarning("{Diagnosis}", outage.Diagnosis);
                return WriteAsync(context, outage);
            case RefusalException refusal:
                return WriteAsync(context, refusal);
            case BadHttpRequestException { InnerException: JsonException json }:
                return WriteAsync(context, Explain(json));
            case BadHttpRequestException bad when UnreadableParameter().Match(bad.Message) is { Success: true } match:
                var name = JsonNamingPolicy.CamelCase.ConvertName(match.Groups[1].Value);
                return WriteAsync(context, RefusalException.Invalid(name, $"The value of {name} has the wrong type."));
            case BadHttpRequestException { StatusCode: StatusCodes.Status400BadRequest } bad:
                var lacksBody = bad.Message.Contains("body", StringComparison.Ordinal);
                return WriteAsync(context, bad.StatusCode, lacksBody ? "The body must be a JSON object." : bad.Message);
            case BadHttpRequestException bad:
                return WriteAsync(context, bad.StatusCode, Explain(context, bad.StatusCode));
            case var _ when Databases.IsOutage(error):
                return AnswerAsync(context, new OutageException("The database", error.GetBaseException().Message, error));
            case OperationCanceledException:
                // The caller has not cancelled, so a library has timed out.
                log.LogWarning(error, "An API call ran out of time");
                return WriteAsync(context, new OutageException("A service that Uar needs", error.Message, error));
            default:
                log.LogError(error, "An API call failed");
                const string Apology = "Something went wrong on our side. The traceId leads an administrator to the cause.";
                return WriteAsync(context, StatusCodes.Status500InternalServerError, Apology);
        }
    }

    private void AddLimitHeaders(IHeaderDictionary headers, RateLimitedException limited)
    {
        var reset = clock.GetUtcNow().AddSeconds(limited.RetryAfterSeconds);
        headers.RetryAfter = limited.RetryAfterSeconds.ToString(CultureInfo.InvariantCulture);
        headers["X-RateLimit-Limit"] = limited.Limit.Permits.ToString(CultureInfo.InvariantCulture);
        headers["X-RateLimit-Remaining"] = "0";
        headers["X-RateLimit-Reset"] = reset.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);
    }
}

using System.Net;

namespace Uar.Connectors;

/// <summary>Which failures of an HTTP call pass by themselves.</summary>
internal static class HttpFailures
{
    public static bool Passes(HttpStatusCode status) =>
        status is HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests or >= HttpStatusCode.InternalServerError;

    /// <summary>In words that leave the URL out, as it may be a secret. Null when the error is not the network's.</summary>
    public static string? CauseOf(Exception error, CancellationToken ct) => error switch
    {
        OperationCanceledException when !ct.IsCancellationRequested => "it took too long",
        HttpRequestException { HttpRequestError: HttpRequestError.NameResolutionError } => "its host name is not known",
        HttpRequestException { HttpRequestError: HttpRequestError.SecureConnectionError } => "TLS failed; check the certificates",
        HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError } => "no connection could be made",
        HttpRequestException => "the connection broke off",
        _ => null,
    };
}

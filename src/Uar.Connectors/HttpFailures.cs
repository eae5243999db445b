using System.Net;

namespace Uar.Connectors;

/// <summary>Recognises transient failures of HTTP calls, which are worth a retry.</summary>
internal static class HttpFailures
{
    public static bool Passes(HttpStatusCode status) =>
        status is HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests or >= HttpStatusCode.InternalServerError;

    /// <summary>Describes a network error without the URL, which may be a secret. Null for any other error.</summary>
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

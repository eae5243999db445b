namespace Uar.Core.Platform.Errors;

/// <summary>Each value is the matching HTTP status code.</summary>
public enum RefusalKind
{
    Invalid = 400,
    SignInNeeded = 401,
    Denied = 403,
    NotFound = 404,
    Conflict = 409,
    Gone = 410,
    TooMany = 429,
    Unavailable = 503,
}

/// <summary>An operation declined to act. The message is written for the person who asked.</summary>
public class RefusalException(RefusalKind kind, string message, Exception? inner = null) : Exception(message, inner)
{
    public RefusalKind Kind { get; } = kind;

    /// <summary>Messages by the name of the field that they belong to.</summary>
    public IReadOnlyDictionary<string, string> Errors { get; init; } = new Dictionary<string, string>();

    /// <summary>Further members for an API answer, such as <c>issues</c> or <c>retryAfter</c>.</summary>
    public IReadOnlyDictionary<string, object?> Details { get; init; } = new Dictionary<string, object?>();

    public static RefusalException Invalid(string field, string message) => Invalid(new Dictionary<string, string> { [field] = message });

    public static RefusalException Invalid(IReadOnlyDictionary<string, string> errors) =>
        new(RefusalKind.Invalid, string.Join(' ', errors.Values)) { Errors = errors };

    public static RefusalException NotFound(string what) => new(RefusalKind.NotFound, $"There is no such {what}.");

    public static RefusalException Conflict(string message) => new(RefusalKind.Conflict, message);
}

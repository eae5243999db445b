using Uar.Core.Processes.Requests;

namespace Uar.Core.Platform.HumanChecks;

/// <summary>A CAPTCHA for the pages that need no sign-in.</summary>
public interface IHumanCheck
{
    const string Field = "turnstileToken";

    /// <summary>The widget's key; null when no check is set up, and every caller passes.</summary>
    string? SiteKey { get; }

    /// <summary>Throws a refusal for <see cref="Field"/> unless the token is good.</summary>
    /// <param name="action">One of <see cref="HumanCheckActions"/>; a token made for another one is refused.</param>
    Task RequireAsync(string? token, string action, CancellationToken ct);
}

public static class HumanCheckActions
{
    public const string Request = "request";
    public const string SignIn = "sign-in";
    public const string Reset = "reset";
}

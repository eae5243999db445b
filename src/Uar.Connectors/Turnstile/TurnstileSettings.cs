namespace Uar.Connectors.Turnstile;

public sealed record TurnstileSettings
{
    public const string CloudflareVerifyUrl = "https://challenges.cloudflare.com/turnstile/v0/siteverify";

    public required string SiteKey { get; init; }

    public required string SecretKey { get; init; }

    public string VerifyUrl { get; init; } = CloudflareVerifyUrl;

    /// <summary>Leaves the secret out.</summary>
    public override string ToString() => $"{SiteKey} at {VerifyUrl}";
}

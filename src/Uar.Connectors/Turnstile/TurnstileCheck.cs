using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Http.Resilience;
using Polly;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.HumanChecks;
using Uar.Core.Platform.Settings;

namespace Uar.Connectors.Turnstile;

/// <summary>Asks Cloudflare Turnstile whether a token is good, and was made on our site for this action.</summary>
public sealed partial class TurnstileCheck(HttpClient http, TurnstileSettings settings, SiteSettings site, Caller caller) : IHumanCheck
{
    private const int LongestToken = 2048;
    private const string InternalError = "internal-error";

    public string? SiteKey => settings.SiteKey;

    public async Task RequireAsync(string? token, string action, CancellationToken ct)
    {
        if (string.IsNullOrWhiteSpace(token))
        {
            throw Refusal("Complete the check that you are human, then send the form again.");
        }

        var verdict = token.Length > LongestToken ? new Verdict(false) : await AskAsync(token, ct);
        var errors = verdict.Errors ?? [];
        if (errors.Intersect(["missing-input-secret", "invalid-input-secret"]).Any())
        {
            throw Outage("Turnstile does not know the secret. Check TURNSTILE_SECRET_KEY.");
        }

        if (errors.Contains(InternalError))
        {
            throw Outage("Turnstile reports an error of its own.");
        }

        if (!verdict.Success || !IsOurs(verdict, action))
        {
            throw Refusal(errors.Contains("timeout-or-duplicate")
                ? "The check that you are human has expired. Complete it again."
                : "The check that you are human did not pass. Complete it again.");
        }
    }

    /// <summary>Only three short attempts, because a person is waiting.</summary>
    internal static void Retry(ResiliencePipelineBuilder<HttpResponseMessage> pipeline)
    {
        // The site's clock can be moved or stopped; waiting for the network must not follow it.
        pipeline.TimeProvider = TimeProvider.System;
        pipeline.AddTimeout(TimeSpan.FromSeconds(10));
        pipeline.AddRetry(new HttpRetryStrategyOptions
        {
            MaxRetryAttempts = 2,
            Delay = TimeSpan.FromMilliseconds(100),
            ShouldHandle = async attempt => HttpClientResiliencePredicates.IsTransient(attempt.Outcome)
                || await ReportsInternalErrorAsync(attempt.Outcome.Result, attempt.Context.CancellationToken),
        });
        pipeline.AddTimeout(TimeSpan.FromSeconds(4));
    }

    private static async Task<bool> ReportsInternalErrorAsync(HttpResponseMessage? response, CancellationToken ct) =>
        response is not null && (await response.Content.ReadAsStringAsync(ct)).Contains(InternalError, StringComparison.Ordinal);

    private static RefusalException Refusal(string message) => RefusalException.Invalid(IHumanCheck.Field, message);

    private static OutageException Outage(string cause, Exception? inner = null) => new("The check that you are human", cause, inner);

    /// <summary>Cloudflare's published secrets for testing, whose answers name a made-up host and action.</summary>
    [GeneratedRegex("^[123]x0+AA$")]
    private static partial Regex TestSecret();

    private bool IsOurs(Verdict verdict, string action)
    {
        var testing = TestSecret().IsMatch(settings.SecretKey);

        // Widgets on the pages of older API callers set no action.
        var rightAction = string.IsNullOrEmpty(verdict.Action) || verdict.Action == action || (testing && verdict.Action == "test");
        return rightAction && (testing || string.Equals(verdict.Hostname, new Uri(site.Url).IdnHost, StringComparison.OrdinalIgnoreCase));
    }

    private async Task<Verdict> AskAsync(string token, CancellationToken ct)
    {
        // The idempotency key keeps a retry from counting as a second use of the token.
        var fields = new Dictionary<string, string?>
        {
            ["secret"] = settings.SecretKey,
            ["response"] = token,
            ["remoteip"] = caller.Address,
            ["idempotency_key"] = Guid.NewGuid().ToString(),
        };
        try
        {
            using var form = new FormUrlEncodedContent(fields.Where(field => field.Value is not null));
            using var response = await http.PostAsync(settings.VerifyUrl, form, ct);
            if ((int)response.StatusCode is 429 or >= 500)
            {
                response.EnsureSuccessStatusCode();
            }

            return JsonSerializer.Deserialize<Verdict>(await response.Content.ReadAsStringAsync(ct), JsonSerializerOptions.Web)
                ?? throw new JsonException("The answer is empty.");
        }
        catch (Exception error) when (error is HttpRequestException or JsonException or ExecutionRejectedException)
        {
            throw Outage($"{settings.VerifyUrl} gave no verdict ({error.Message}). Check TURNSTILE_VERIFY_URL and the firewall.", error);
        }
    }

    private sealed record Verdict(
        [property: JsonRequired] bool Success,
        [property: JsonPropertyName("error-codes")] string[]? Errors = null,
        string? Hostname = null,
        string? Action = null);
}

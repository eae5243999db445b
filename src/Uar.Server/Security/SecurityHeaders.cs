using Microsoft.AspNetCore.StaticAssets;

namespace Uar.Server.Security;

internal static class SecurityHeaders
{
    /// <summary>
    /// Cache-Control for public content whose URL changes with it. All other responses, except static assets, are not cached.
    /// </summary>
    public const string KeepForGood = "public, max-age=31536000, immutable";

    private const string TurnstileOrigin = "https://challenges.cloudflare.com";

    public static void UseUarSecurityHeaders(this WebApplication app, bool withTurnstile)
    {
        app.UseSecurityHeaders(new HeaderPolicyCollection()
            .AddFrameOptionsDeny()
            .AddContentTypeOptionsNoSniff()
            .AddStrictTransportSecurityMaxAge()
            // Links carry tokens in their query, so not even our own pages are told more than the origin.
            .AddReferrerPolicyStrictOrigin()
            .AddCrossOriginOpenerPolicy(policy => policy.SameOrigin())
            .AddCrossOriginResourcePolicy(policy => policy.SameOrigin())
            .AddCustomHeader("Permissions-Policy", "camera=(), geolocation=(), microphone=(), payment=(), usb=()")
            .AddContentSecurityPolicy(policy => Restrict(policy, withTurnstile)));

        app.Use((context, next) =>
        {
            context.Response.OnStarting(() =>
            {
                if (context.GetEndpoint()?.Metadata.GetMetadata<StaticAssetDescriptor>() is null
                    && context.Response.Headers.CacheControl != KeepForGood)
                {
                    context.Response.Headers.CacheControl = "no-store";
                }

                return Task.CompletedTask;
            });
            return next(context);
        });
    }

    private static void Restrict(CspBuilder policy, bool withTurnstile)
    {
        policy.AddDefaultSrc().None();
        policy.AddBaseUri().None();
        policy.AddFrameAncestors().None();
        policy.AddFormAction().Self();
        policy.AddConnectSrc().Self();
        policy.AddStyleSrc().Self();
        policy.AddFontSrc().Self();
        policy.AddImgSrc().Self().Data();
        var scripts = policy.AddScriptSrc().Self();
        var frames = policy.AddFrameSrc().Self();
        if (withTurnstile)
        {
            scripts.From(TurnstileOrigin);
            frames.From(TurnstileOrigin);
        }
    }
}

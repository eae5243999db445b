using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Server.Api;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

/// <summary>A demo with rate limits on, and with routes that show the API's frame apart from any feature.</summary>
public sealed class PlainSite : IAsyncLifetime, IEndpoints
{
    public static SiteSetup Setup => new()
    {
        Settings = { ["RATE_LIMITS"] = "on", ["LOG_LEVEL"] = "debug" },
        Services = services => services.AddSingleton<IEndpoints, PlainSite>(),
    };

    public TestSite Site { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Site = await TestSite.StartAsync(Setup);

    public ValueTask DisposeAsync() => Site?.DisposeAsync() ?? ValueTask.CompletedTask;

    public void Map(RouteGroupBuilder api)
    {
        api.MapPost("/test/guarded", (Note note) => note);
        api.MapPost("/test/public", (Note note) => note).AllowStrangers();
        api.MapPost("/test/demanding", (HttpContext context, Csrf csrf) => csrf.Require(context)).AllowStrangers();
        api.MapGet("/test/caller", (Caller caller) => new { caller.Username, caller.Address, caller.Channel });
        api.MapGet("/test/admin", (Gate gate, CancellationToken ct) => gate.RequireAsync(Actions.Manage, Target.All(Kinds.Settings), ct));
        api.MapGet("/test/broken", void () => throw new InvalidOperationException("an inner detail"));
        api.MapGet("/test/refused", void () => throw new RefusalException(RefusalKind.Invalid, "Too weak.")
        {
            Errors = new Dictionary<string, string> { ["newPassword"] = "Add a digit." },
            Details = new Dictionary<string, object?> { ["issues"] = new[] { "digit" } },
        });
    }

    private sealed record Note(string? Text);
}

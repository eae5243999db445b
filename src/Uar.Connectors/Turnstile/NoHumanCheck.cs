using Uar.Core.Platform.HumanChecks;

namespace Uar.Connectors.Turnstile;

internal sealed class NoHumanCheck : IHumanCheck
{
    public string? SiteKey => null;

    public Task RequireAsync(string? token, string action, CancellationToken ct) => Task.CompletedTask;
}

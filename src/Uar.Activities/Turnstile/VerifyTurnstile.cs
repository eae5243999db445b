using Uar.Core.Platform.HumanChecks;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Activities.Turnstile;

internal sealed class VerifyTurnstile(IHumanCheck human) : IScreeningActivity
{
    public ActivityDeclaration Declaration => new(
        "turnstile.verify", "Check for a person", "Refuses a submission that fails Cloudflare Turnstile. The first step of a public form.");

    public Task ScreenAsync(string? humanToken, CancellationToken ct) => human.RequireAsync(humanToken, HumanCheckActions.Request, ct);
}

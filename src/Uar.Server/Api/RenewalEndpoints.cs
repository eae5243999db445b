using Uar.Core.Platform.Api;
using Uar.Core.Processes.Renewals;

namespace Uar.Server.Api;

public sealed class RenewalEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/renewals").WithTags("Terms");
        routes.MapGet("", (ListRenewals list, CancellationToken ct) => list.RunAsync(ct))
            .WithSummary("List the renewals that wait for you");
        routes.MapPost("", DecideAsync).WithSummary("Renew or end several people, each by a decision of its own");
    }

    private static async Task<RenewalResults> DecideAsync(RenewalsBody body, DecideRenewals decide, CancellationToken ct) =>
        new(await decide.RunAsync(body.Decisions ?? [], ct));

    private sealed record RenewalsBody(IReadOnlyList<RenewalChoice?>? Decisions = null);

    private sealed record RenewalResults(IReadOnlyList<RenewalResult> Results);
}

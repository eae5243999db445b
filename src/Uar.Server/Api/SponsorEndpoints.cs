using Uar.Core.Platform.Api;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Sponsorship;

namespace Uar.Server.Api;

public sealed class SponsorEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api) => api.MapGet("/sponsors", FindAsync).WithTags("Forms")
        .WithSummary("Suggest sponsors by a part of their name or username")
        .WithDescription($"At most {FindSponsors.MostMatches} come back; total counts all who match.");

    private static Task<Paged<SponsorMatch>> FindAsync(string? q, FindSponsors find, CancellationToken ct) => find.RunAsync(q, ct);
}

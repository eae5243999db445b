using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Insight.History;

/// <summary>Lets an admin console other than the studio record in the audit log which of its pages a staff member has opened.</summary>
[Scoped]
public sealed class NotePageView(StudioAccess studio, AuditLog audit, IRateLimits limits)
{
    private const int LongestName = 100;

    // The log is never pruned, so nobody may fill it at will.
    private static readonly RateLimit ByAccount = new("page-view", 600, TimeSpan.FromHours(1));

    public async Task RunAsync(string? page, string? category, CancellationToken ct)
    {
        var person = await studio.RequireAsync(ct);
        page = UserText.Required(page, "page", LongestName, "Name the page.");
        category = UserText.Required(category, "category", LongestName, "Name the page's category.");
        await limits.CountAsync(ByAccount, person.DirectoryId, ct);
        await audit.RecordAloneAsync("page.viewed", new Target(Kinds.Studio, page), new { page, category }, ct);
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Links;

/// <summary>Describes a link to be made later. It holds no token, so it is safe to store in a queue.</summary>
public sealed record LinkOrder(LinkPurpose Purpose, string SubjectId, string? HolderId = null, DateTimeOffset? ExpiresAt = null)
{
    public string? DeputationId { get; init; }
}

[Scoped]
public sealed class LinkStore(UarDb db, Caller caller, IRateLimits limits, TimeProvider clock)
{
    private static readonly CompiledQuery<string, Link> ByHash = new((db, hash) => db.Links.Where(link => link.TokenHash == hash));

    public static string PathOf(LinkPurpose purpose, string token) => purpose switch
    {
        LinkPurpose.Verify => "/verify/confirm",
        LinkPurpose.Decide => "/decide",
        LinkPurpose.Activate => "/account/activate",
        LinkPurpose.Reset => "/reset-password",
        LinkPurpose.SignOn => "/login/link",
        LinkPurpose.Slack => "/slack/link",
        _ => "/status",
    } + $"?token={token}";

    public static TimeSpan LifetimeOf(LinkPurpose purpose) => purpose switch
    {
        LinkPurpose.Reset or LinkPurpose.SignOn or LinkPurpose.Slack => TimeSpan.FromHours(1),
        LinkPurpose.Status => TimeSpan.FromDays(90),
        _ => TimeSpan.FromDays(7),
    };

    /// <summary>Adds the link to the unit of work, and returns its token: the only time that it is known.</summary>
    public string Issue(LinkOrder order)
    {
        var token = Secrets.NewToken();
        db.Links.Add(new Link
        {
            TokenHash = Secrets.Hash(token),
            Purpose = order.Purpose,
            SubjectId = order.SubjectId,
            HolderId = order.HolderId,
            DeputationId = order.DeputationId,
            ExpiresAt = order.ExpiresAt ?? clock.GetUtcNow() + LifetimeOf(order.Purpose),
        });
        return token;
    }

    /// <summary>Finds spent and expired links too, so that their holders can be told what happened.</summary>
    public async Task<Link> RequireAsync(LinkPurpose purpose, string? token, CancellationToken ct)
    {
        await limits.CountAsync(RateLimit.LinkByClient, $"{purpose}:{caller.Address}", ct);
        var hash = Secrets.Hash(token?.Trim() ?? "");
        return await ByHash.FirstOrDefaultAsync(db, hash, ct) is { } link && link.Purpose == purpose
            ? link
            : throw new RefusalException(RefusalKind.NotFound, "We do not know this link. Check that you opened all of it.");
    }

    /// <summary>Records a challenge as used, and refuses a replay on any node. Of two simultaneous uses, one fails to commit.</summary>
    public async Task SpendChallengeAsync(string challenge, CancellationToken ct)
    {
        var (hash, now) = (Secrets.Hash(challenge), clock.GetUtcNow());
        db.Links.Add(await ByHash.FirstOrDefaultAsync(db, hash, ct) is null
            ? new Link { TokenHash = hash, Purpose = LinkPurpose.Challenge, SubjectId = "", ExpiresAt = now, SpentAt = now }
            : throw new RefusalException(RefusalKind.Invalid, "This answer has been used already. Please start again."));
    }

    /// <summary>Marks all unused links with this purpose and subject as spent.</summary>
    public async Task SpendAsync(LinkPurpose purpose, string subjectId, CancellationToken ct)
    {
        var copies = await db.Links.Where(link => link.SubjectId == subjectId && link.Purpose == purpose && link.SpentAt == null)
            .ToListAsync(ct);
        copies.ForEach(link => link.SpentAt = clock.GetUtcNow());
    }
}

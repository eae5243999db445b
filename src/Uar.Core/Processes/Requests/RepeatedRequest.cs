using Uar.Core.People.Accounts;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.RateLimits;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Requests;

/// <summary>
/// Answers a public form that is sent again. The page cannot say that it is a repeat, since that would tell a stranger who has asked.
/// So the mail says it.
/// </summary>
[Scoped]
public sealed class RepeatedRequest(UnitOfWork work, RunStore runs, TaskMail mail, IRateLimits limits, TimeProvider clock)
{
    /// <summary>A repeat within this time is a double click, and the first mail answers it.</summary>
    private static readonly TimeSpan StillOnItsWay = TimeSpan.FromSeconds(30);

    /// <summary>Mails the requester, inside the caller's unit of work. Past the rate limit it silently sends nothing.</summary>
    public async Task MailAsync(string earlierId, string email, CancellationToken ct)
    {
        var run = await runs.OfRequestAsync(earlierId, ct);
        if (clock.GetUtcNow() - run.Request.CreatedAt < StillOnItsWay)
        {
            return;
        }

        try
        {
            await limits.CountAsync(RateLimit.RepeatByAddress, Usernames.Untagged(email), ct);
        }
        catch (RateLimitedException)
        {
            return;
        }

        if (Resends.VerificationOf(run, clock.GetUtcNow()) is { } task)
        {
            mail.Ask(run.Request, task);
        }
        else
        {
            work.Enqueue(new OutgoingMail(email, "request-repeated", earlierId));
        }
    }
}

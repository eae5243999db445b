using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Assignments;

/// <summary>Queues the assignments whose retry is due, and tells the admins of removals that are late.</summary>
internal sealed class DueAssignments(UarDb db, UnitOfWork work, Intents intents, Connectors connectors, SiteSettings site, TimeProvider clock)
    : IDueWork
{
    private const int Batch = 100;
    private const int MostNamed = 50;

    public void Watch(DueRows rows, DateTimeOffset by)
    {
        rows.Add(Late(by));
        rows.Add(ToRetry(by));
    }

    /// <summary>Queues only one batch of retries per sweep, so that thousands of them cannot delay a new removal.</summary>
    public async Task<bool> RunAsync(CancellationToken ct)
    {
        var now = clock.GetUtcNow();

        // MIN always uses the index. For "is any row due", PostgreSQL would scan the whole table.
        if (await db.Assignments.MinAsync(each => each.LateAt, ct) <= now)
        {
            await work.RunAsync(() => TellOfLateAsync(now, ct), ct);
        }

        if (await db.Assignments.MinAsync(each => each.RetryAt, ct) <= now)
        {
            await work.RunAsync(() => RetryAsync(now, ct), ct);
        }

        return false;
    }

    private IQueryable<Assignment> Late(DateTimeOffset by) => db.Assignments.Where(each => each.LateAt <= by).OrderBy(each => each.LateAt);

    private IQueryable<Assignment> ToRetry(DateTimeOffset by) =>
        db.Assignments.Where(each => each.RetryAt <= by).OrderBy(each => each.RetryAt);

    private async Task RetryAsync(DateTimeOffset now, CancellationToken ct)
    {
        foreach (var assignment in await ToRetry(now).Take(Batch).ToListAsync(ct))
        {
            assignment.RetryAt = null;
            if (assignment.State == AssignmentState.Confirmed)
            {
                assignment.Want(assignment.Wanted, requestId: null, now);
            }

            intents.Queue(assignment);
        }
    }

    /// <summary>Sends one mail that lists all removals which have become late.</summary>
    private async Task TellOfLateAsync(DateTimeOffset now, CancellationToken ct)
    {
        var late = await Late(now).Include(each => each.Person).Include(each => each.Entitlement).ToListAsync(ct);
        if (late.Count == 0)
        {
            return;
        }

        late.ForEach(each => each.LateAt = null);
        var lines = late.Take(MostNamed).Select(each =>
            $"{each.Person.Username}: {each.Entitlement.ShortName}. {each.Reason ?? $"{connectors.TitleOf(each.Target)} has not been reached yet."}"
                .ReplaceLineEndings(" "));
        work.Enqueue(new MailAudience([Audience.Role(Roles.Admin)], "removals-late", RequestId: null)
        {
            Mailboxes = [.. site.RoleMailboxes[Roles.Admin]],
            Values = { ["count"] = late.Count.ToString(CultureInfo.InvariantCulture) },
            Lines = [.. late.Count > MostNamed ? lines.Append($"and {late.Count - MostNamed} more") : lines],
        });
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Deputies;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Tasks;

/// <param name="From">A date (its start, in the site's zone) or a time; now if not given.</param>
/// <param name="Until">A date (its end) or a time.</param>
/// <param name="Absent">A username; the caller's own if not given.</param>
public sealed record DeputyOrder(string? Deputy, string? From = null, string? Until = null, string? Absent = null);

[Scoped]
public sealed class NameDeputy(
    UarDb db,
    UnitOfWork work,
    Gate gate,
    StudioAccess studio,
    IDirectory directory,
    Principals people,
    PersonStore persons,
    AuditLog audit,
    SiteSettings site,
    TimeProvider clock)
{
    public const int LongestDays = 366;
    public const int MostPlanned = 20;

    public async Task<DeputationView> RunAsync(DeputyOrder order, CancellationToken ct)
    {
        var caller = await studio.RequireAsync(ct);
        var absentName = Username(order.Absent, "absent") ?? caller.Username;
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Deputy).With(Facts.Own, absentName == caller.Username), ct);

        if (absentName == caller.Username && !await studio.CanBeAskedAsync(caller, ct))
        {
            throw await gate.DenyAsync(Actions.Manage, Target.All(Kinds.Deputy), "No request comes to you, so you need no deputy.", ct);
        }

        var deputyName = Username(order.Deputy, "deputy") ?? throw RefusalException.Invalid("deputy", "Give the deputy's username.");
        var (absent, deputy) = (await AccountAsync(absentName, "absent", ct), await AccountAsync(deputyName, "deputy", ct));
        if (absent.PersonId == deputy.PersonId)
        {
            throw RefusalException.Invalid("deputy", "Nobody can be their own deputy. Name someone else.");
        }

        var (from, until) = PeriodOf(order);
        return await work.RunAsync(
            async () =>
            {
                var earlier = await db.Deputations.AsNoTracking().Where(each => each.AbsentId == absent.PersonId).ToListAsync(ct);
                RequireRoom(earlier.FindAll(each => !each.IsOverAt(clock.GetUtcNow())), from, until);
                var period = await AddAsync(absent, deputy, from, until, earlier.Count + 1, caller, ct);
                return DeputationView.Of(period, clock.GetUtcNow(), mayManage: true);
            },
            ct);
    }

    /// <summary>Ends the period, and gives what is left of it to another deputy, inside the caller's unit of work.</summary>
    internal async Task ReplaceAsync(Deputation period, Principal deputy, Principal admin, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        period.EndedAt = now;
        audit.Record("deputy.ended", period.TargetFor(admin), new { period.Absent, period.Deputy });
        if (await people.FindAsync(period.AbsentId, ct) is { } absent)
        {
            await db.Deputations.Where(each => each.AbsentId == absent.PersonId).LoadAsync(ct);
            var earlier = db.Tracked<Deputation>().Count(each => each.AbsentId == absent.PersonId);
            await AddAsync(absent, deputy, period.From > now ? period.From : now, period.Until, earlier + 1, admin, ct);
        }
    }

    private static string? Username(string? text, string field) => UserText.Optional(text, field, 256)?.ToLowerInvariant();

    private async Task<Deputation> AddAsync(
        Principal absent, Principal deputy, DateTimeOffset from, DateTimeOffset until, int number, Principal caller, CancellationToken ct)
    {
        // Stores the deputy as a person, so that Uar notices if they leave.
        await persons.FindOrAddAsync(deputy, ct);
        var period = db.Deputations.Add(new Deputation
        {
            AbsentId = absent.PersonId,
            Absent = absent.Username,
            AbsentName = absent.Name,
            Number = number,
            DeputyId = deputy.PersonId,
            Deputy = deputy.Username,
            DeputyName = deputy.Name,
            From = from,
            Until = until,
            NamedBy = caller.Username,
        }).Entity;
        audit.Record("deputy.named", period.TargetFor(caller), new { period.Absent, period.Deputy, from, until });
        Tell(deputy, period, caller);
        Tell(absent, period, caller);
        return period;
    }

    private async Task<Principal> AccountAsync(string username, string field, CancellationToken ct) =>
        await directory.FindByUsernameAsync(username, ct) switch
        {
            null => throw RefusalException.Invalid(field, $"The directory has no account named '{username}'."),
            var account when await people.FindAsync(account.Id, ct) is { } person => person,
            _ => throw RefusalException.Invalid(field, $"The account '{username}' is disabled or has expired, or its holder has left."),
        };

    private (DateTimeOffset From, DateTimeOffset Until) PeriodOf(DeputyOrder order)
    {
        var now = clock.GetUtcNow();
        var from = string.IsNullOrWhiteSpace(order.From) ? now
            : SiteTime.TryParseStart(order.From, site.TimeZone, out var start) ? start
            : throw RefusalException.Invalid("from", "Give the start as a date such as 2027-03-14, or as a time.");
        if (!SiteTime.TryParseEnd(order.Until, site.TimeZone, out var until))
        {
            throw RefusalException.Invalid("until", "Give the end as a date such as 2027-03-21, or as a time.");
        }

        // An absence that has begun is covered from now, never in retrospect.
        var begins = from > now ? from : now;
        var fault = until <= from && !string.IsNullOrWhiteSpace(order.From) ? "The end must come after the start."
            : until <= now ? "This period has passed. Choose an end in the future."
            : until - begins > TimeSpan.FromDays(LongestDays) ? $"A deputy can be named for at most {LongestDays} days at a time."
            : null;
        return fault is null ? (begins, until) : throw RefusalException.Invalid("until", fault);
    }

    private void RequireRoom(List<Deputation> planned, DateTimeOffset from, DateTimeOffset until)
    {
        if (planned.Find(each => each.From < until && from < each.Until) is { } other)
        {
            throw RefusalException.Conflict(
                $"This overlaps the period of {other.DeputyName}, from {site.Format(other.From)} until {site.FormatEnd(other.Until)}. "
                + "End that one, or choose other dates.");
        }

        if (planned.Count >= MostPlanned)
        {
            throw RefusalException.Conflict($"At most {MostPlanned} periods can be planned for one person.");
        }
    }

    private void Tell(Principal person, Deputation period, Principal caller)
    {
        if (person.Email is not null && !caller.Is(person.PersonId))
        {
            work.Enqueue(new OutgoingMail(person.Email, "deputy-named")
            {
                Values =
                {
                    ["absent"] = period.AbsentName,
                    ["deputy"] = period.DeputyName,
                    ["namedBy"] = caller.Name,
                    ["period"] = $"from {site.Format(period.From)} until {site.FormatEnd(period.Until)}",
                    ["link"] = $"{site.Url}/admin/deputies",
                },
            });
        }
    }
}

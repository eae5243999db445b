using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Server.Demo;

/// <summary>What lies ahead of the demo's clock, and what has happened behind it.</summary>
public sealed class DemoTimeline(UarDb db, DemoMailbox mailbox, SiteSettings site, TimeProvider clock)
{
    public async Task<(TermSpan Current, TermSpan Next)> TermsAsync(CancellationToken ct)
    {
        var calendar = await TermCalendar.ReadAsync(db, site.TimeZone, ct);
        var term = calendar.At(clock.GetUtcNow());
        return (term, calendar.After(term));
    }

    /// <summary>A sentence for each kind of thing that happened.</summary>
    public async Task<IReadOnlyList<string>> SinceAsync(DateTimeOffset since, CancellationToken ct)
    {
        var grants = db.Grants.Where(grant => !grant.EndedEarly);
        (int Count, string One, string Several)[] counts =
        [
            (await db.Requests.CountAsync(request => request.RenewsGrantId != null && request.CreatedAt > since, ct),
                "renewal was put to a sponsor", "renewals were put to sponsors"),
            (await grants.CountAsync(grant => grant.State != GrantState.Scheduled && grant.From > since, ct),
                "grant started", "grants started"),
            (await grants.CountAsync(grant => grant.State == GrantState.Ended && grant.Until > since, ct), "grant ended", "grants ended"),
            (await db.Requests.CountAsync(request => request.Status == RequestStatus.Expired && request.ClosedAt > since, ct),
                "request expired", "requests expired"),
            (mailbox.Read().Count(mail => mail.At > since), "mail went out", "mails went out"),
        ];
        return [.. counts.Where(each => each.Count > 0).Select(each => $"{each.Count} {(each.Count == 1 ? each.One : each.Several)}.")];
    }
}

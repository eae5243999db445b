using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.People.Tokens;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Leaving;

/// <summary>
/// Marks people as left or returned, inside the caller's unit of work. Subscribers in higher areas end a leaver's access.
/// </summary>
[Scoped]
public sealed class Departures(UarDb db, DomainEvents events, AuditLog audit, TimeProvider clock)
{
    /// <param name="by">The admin's username; null when the directory showed it.</param>
    public async Task LeaveAsync(Person person, string reason, string? by, CancellationToken ct)
    {
        // If an admin planned the departure, record that admin even when the directory shows it first. A later sign-in then cannot undo it.
        by ??= person.LeavesAt is null ? null : person.LeftBy;
        var wasActive = !person.HasLeft;
        (person.LeftAt, person.LeftBy, person.LeftReason) = (person.LeftAt ?? clock.GetUtcNow(), by, reason);
        (person.LeavesAt, person.SeemsGoneSince) = (null, null);

        // Conflict with any step that is giving this person a grant right now.
        person.Touch();
        audit.Record("person.left", person.Target, new { person.Username, reason, by });
        await CloseSessionsAndLinksAsync(person, ct);
        await events.PublishAsync(new PersonLeft(person, wasActive), ct);
    }

    /// <summary>Marks the person as active again, or cancels a planned departure. It gives no access back.</summary>
    public void Return(Person person, string reason)
    {
        (person.LeftAt, person.LeftBy, person.LeftReason, person.LeavesAt) = (null, null, null, null);
        person.Touch();
        audit.Record("person.returned", person.Target, new { person.Username, reason });
    }

    private async Task CloseSessionsAndLinksAsync(Person person, CancellationToken ct)
    {
        var ids = await db.Identities.Where(identity => identity.PersonId == person.Id).Select(identity => identity.Value).ToListAsync(ct);
        await PersonalToken.EndAllAsync(db, person, ct);
        db.Sessions.RemoveRange(await db.Sessions.Where(session => ids.Contains(session.DirectoryId)).ToListAsync(ct));
        var accounts = await db.Accounts.Where(account => ids.Contains(account.DirectoryId)).Select(account => account.Id).ToListAsync(ct);
        var links = await db.Links.Where(
            link => link.SpentAt == null && (ids.Contains(link.HolderId!) || accounts.Contains(link.SubjectId)))
            .ToListAsync(ct);
        links.ForEach(link => link.SpentAt = person.LeftAt);
    }
}

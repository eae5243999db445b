using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Leavers;

/// <param name="Date">Their last day, or a time. Without one they leave now.</param>
public sealed record LeaveOrder(string? Reason, string? Date = null);

/// <summary>Lets an admin record that someone has left, or when they will.</summary>
[Scoped]
public sealed class MarkAsLeft(
    UnitOfWork work,
    Gate gate,
    PersonStore persons,
    Departures departures,
    LeaverAccounts accounts,
    AuditLog audit,
    SiteSettings site,
    TimeProvider clock)
{
    public Task<PersonView> RunAsync(string id, LeaveOrder order, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Person, id), ct);
            var person = await persons.GetAsync(id, ct);
            if (admin.Is(person.Id))
            {
                throw await gate.DenyAsync(Actions.Manage, person.Target, "You cannot mark yourself as left. Ask another admin.", ct);
            }

            var reason = UserText.Required(order.Reason, "reason", UserText.LongestComment, "Say why they leave.");
            var at = TypedTimes.End(order.Date ?? "", "date", site.TimeZone);
            if (at <= clock.GetUtcNow())
            {
                throw RefusalException.Invalid("date", "This date has passed. Choose a later one, or none to let them leave now.");
            }

            if (person.HasLeft)
            {
                throw RefusalException.Conflict($"{person.Name} has already left.");
            }

            // Two admins who mark each other at the same time conflict on their own records, so that one of them stays.
            var own = await persons.FindAsync(admin.PersonId, ct);
            if (own is { HasLeft: true })
            {
                throw await gate.DenyAsync(Actions.Manage, person.Target, "You have just been marked as left yourself.", ct);
            }

            own?.Touch();
            if (at is null)
            {
                await departures.LeaveAsync(person, reason, admin.Username, ct);
                await accounts.DisableAsync(person, ct);
            }
            else
            {
                (person.LeavesAt, person.LeftBy, person.LeftReason) = (at.Value.ToUniversalTime(), admin.Username, reason);
                audit.Record("person.leaving_planned", person.Target, new { person.Username, reason, person.LeavesAt });
            }

            return PersonView.Of(person);
        },
        ct);
}

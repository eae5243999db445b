using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Bulk.Lifecycle;
using Uar.Core.People.Accounts;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Provisioning.Reconciliation;

namespace Uar.Core.Bulk.Groups;

/// <summary>Adding a member gives a direct grant of that one group. Removing one ends every grant that gives it.</summary>
[Scoped]
internal sealed class GroupSteps(
    UarDb db, PersonStore persons, AllowedGroups groups, GrantSteps grants, ExtraMembers extras, SiteSettings site, TimeProvider clock)
{
    public static bool Holds(IEnumerable<string> dns, string normalized) => dns.Select(DistinguishedName.Normalize).Contains(normalized);

    public async Task AddAsync(LifecycleAction action, LifecycleSubject subject, Principal admin, CancellationToken ct)
    {
        var (group, now) = (await groups.FindHarmlessAsync(action.Group, ct), clock.GetUtcNow());
        var opening = subject.Grants.Where(grant => grant.OpensAccount).ToList();
        var live = opening.FindAll(grant => grant.IsLiveAt(now));
        if (live.Exists(grant => Holds(grant.Groups, group.Dn)))
        {
            action.Outcome.Add($"{action.Username} has a grant of {group.Name} already.");
            return;
        }

        if ((await grants.HeldAsync(action, ct)).Exists(held => Gives(held, group)))
        {
            throw RefusalException.Conflict($"A grant of {group.Name} to {action.Username} already waits for a second admin.");
        }

        // Any live grant keeps a created account enabled, so adding a group must not re-enable the account or extend its life.
        var created = subject.Account?.Origin == AccountOrigin.Created;
        if (created && live.Count == 0)
        {
            throw RefusalException.Conflict($"The account {action.Username} is disabled, as its access has ended. Enable it first.");
        }

        var key = action.ResourceKey
            ?? group.Resources.FirstOrDefault(each => live.Exists(grant => grant.ResourceKey == each)) ?? group.Resources[0];
        var until = action.TypedUntil;
        if (until is null && created && opening.Unbroken(now).LatestEnd() is { } end && !(await LimitAsync(key, group, now, ct) <= end))
        {
            until = DirectOrder.Typed(end);
        }

        action.FormerGroups = Holds(subject.Entry!.MemberOf, group.Dn) ? [group.Dn] : [];
        await grants.GiveAsync(action, subject.Entry, new DirectOrder(key, until, action.Reason) { OnlyGroups = [group.Dn] }, admin, ct);
    }

    public async Task RemoveAsync(LifecycleAction action, LifecycleSubject subject, CancellationToken ct)
    {
        var group = await groups.FindHarmlessAsync(action.Group, ct);
        await grants.DropAsync(action, (await grants.HeldAsync(action, ct)).Where(held => Gives(held, group)), ct);
        await grants.EndAsync(action, [.. subject.Grants.Where(grant => Holds(grant.Groups, group.Dn))], ct);
        if (subject.Entry is { } entry)
        {
            // A member whom no grant put there has no assignment yet.
            await extras.RemoveAsync(await persons.FindOrAddAsync(entry, ct), entry.Id, group.WrittenDn, ct);
        }
        action.Outcome.Add(Holds(subject.Entry?.MemberOf ?? [], group.Dn)
            ? $"Takes {action.Username} out of {group.Name}."
            : $"{action.Username} is no direct member of {group.Name}.");
    }

    private static bool Gives(HeldGrant held, ManagedGroup group) =>
        held.OnlyGroups?.Contains(group.Dn) ?? group.Resources.Contains(held.Request.ResourceKey);

    private async Task<DateTimeOffset?> LimitAsync(string resourceKey, ManagedGroup group, DateTimeOffset now, CancellationToken ct)
    {
        var resource = await db.Resources.SingleAsync(each => each.Key == resourceKey, ct);
        return Holds(resource.Groups, group.Dn)
            ? resource.LatestEndFrom(now)
            : (await TermCalendar.ReadAsync(db, site.TimeZone, ct)).At(now).Until;
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Leaving;

/// <param name="Back">How many are in the directory again, and so stay.</param>
/// <param name="Gone">How many the directory still shows as gone.</param>
public sealed record HeldOutcome(int Back, int Gone);

/// <summary>
/// Lets an admin confirm or recheck departures that were held because there were unusually many. Both read each account again.
/// </summary>
[Scoped]
public sealed class HeldLeavers(UarDb db, UnitOfWork work, Gate gate, FollowDirectory follow, AuditLog audit)
{
    private IQueryable<Person> Held => db.People.AsNoTracking().Where(person => person.SeemsGoneSince != null);

    public async Task<Paged<PersonView>> ListAsync(Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Person), ct);
        return (await ListPeople.InOrder(paging).ApplyAsync(Held, ListPeople.SortKeys, ct)).Select(PersonView.Of);
    }

    /// <param name="count">How many the admin was shown. If that has changed since, nobody leaves.</param>
    public async Task<HeldOutcome> ConfirmAsync(int count, CancellationToken ct)
    {
        var ids = await OpenAsync(ct);
        if (ids.Count != count)
        {
            throw RefusalException.Conflict($"The list has changed: {ids.Count} wait now, not {count}. Look at it again.");
        }

        await work.RunAsync(() => audit.Record("leavers.confirmed", Target.All(Kinds.Person), new { count }), ct);
        return await EachAsync(ids, follow.ConfirmAsync, ct);
    }

    /// <summary>Reads the held people's accounts again, and clears those that are back. It marks nobody as left.</summary>
    public async Task<HeldOutcome> LookAgainAsync(CancellationToken ct) => await EachAsync(await OpenAsync(ct), follow.LookAgainAsync, ct);

    private static async Task<HeldOutcome> EachAsync(
        List<string> ids, Func<string, CancellationToken, Task<Person?>> read, CancellationToken ct)
    {
        var back = 0;
        foreach (var id in ids)
        {
            back += await read(id, ct) is { HasLeft: false, SeemsGoneSince: null } ? 1 : 0;
        }

        return new HeldOutcome(back, ids.Count - back);
    }

    private async Task<List<string>> OpenAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Person), ct);
        return await Held.Select(person => person.Id).ToListAsync(ct);
    }
}

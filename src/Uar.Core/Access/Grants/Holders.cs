using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Identities;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Grants;

internal sealed class Holders(IDbContextFactory<UarDb> contexts, TimeProvider clock) : IHolders
{
    private static readonly CompiledQuery<string, Held> OfPerson = new((db, id) => db.Grants
        .Where(grant => grant.PersonId == id && grant.State == GrantState.Live && grant.OnlyGroups == null)
        .Select(grant => new Held(grant.ResourceKey, grant.Until)));

    public async Task<IReadOnlyList<string>> ResourcesOfAsync(string personId, CancellationToken ct)
    {
        await using var db = await contexts.CreateDbContextAsync(ct);
        return [.. (await OfPerson.ListAsync(db, personId, ct))
            .Where(held => !(held.Until <= clock.GetUtcNow())).Select(held => held.Key).Distinct()];
    }

    public async Task<List<Person>> OfResourceAsync(string key, CancellationToken ct)
    {
        await using var db = await contexts.CreateDbContextAsync(ct);
        var live = db.Grants.Where(grant => grant.ResourceKey == key && grant.State == GrantState.Live && grant.OnlyGroups == null);
        return await db.People.AsNoTracking().Where(person => live.Any(grant => grant.PersonId == person.Id)).ToListAsync(ct);
    }

    private sealed record Held(string Key, DateTimeOffset? Until);
}

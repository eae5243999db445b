using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Reports;

public sealed record PersonAccount(string Username, string? Email, AccountOrigin Origin, DateTimeOffset Since);

/// <param name="Counts">How many entries each of the <see cref="PersonParts"/> has.</param>
public sealed record PersonSummary(
    string Person, string Name, IReadOnlyList<PersonAccount> Accounts, int Grants, int LiveGrants, IReadOnlyDictionary<string, int> Counts);

/// <param name="Person">The username, or the address of someone without one.</param>
public sealed record PersonMatch(string Person, string Name);

/// <summary>Everything on record about one person, who is named by username or address.</summary>
[Scoped]
public sealed class PersonReport(UarDb db, Gate gate, GrantRecords records, TimeProvider clock)
{
    public const int MostMatches = 20;

    private static readonly SortKeys<Grant> GrantKeys = new() { ["id"] = grant => grant.Id, ["from"] = grant => grant.From };
    private static readonly SortKeys<PersonEntry> EntryKeys = new() { ["id"] = entry => entry.Id, ["at"] = entry => entry.At };

    public async Task<PersonSummary> SummaryAsync(string? person, CancellationToken ct)
    {
        var file = await OpenAsync(person, ct);
        var counts = new Dictionary<string, int>();
        foreach (var part in PersonParts.All)
        {
            counts[part] = await file.Entries(part).CountAsync(ct);
        }

        if (file.Person is null && counts.Values.Sum() == 0)
        {
            throw new RefusalException(RefusalKind.NotFound, "Nothing is on record under this username or address.");
        }

        var now = clock.GetUtcNow();
        var name = await file.OwnRequests.OrderByDescending(request => request.CreatedAt)
            .Select(request => request.Name).FirstOrDefaultAsync(ct)
            ?? await file.OwnDecisions.OrderByDescending(each => each.At).Select(each => each.DeciderName).FirstOrDefaultAsync(ct);
        return new PersonSummary(
            file.Key,
            file.Person?.Name ?? name ?? file.Key,
            [.. file.Accounts.Select(account => new PersonAccount(account.Username, account.Email, account.Origin, account.CreatedAt))],
            await file.Grants.CountAsync(ct),
            await file.Grants.CountAsync(grant => grant.From <= now && (grant.Until == null || grant.Until > now), ct),
            counts);
    }

    public async Task<Paged<GrantRecord>> AccessAsync(string? person, Paging paging, CancellationToken ct)
    {
        var page = await (paging with { SortBy = paging.SortBy ?? "from" })
            .ApplyAsync((await OpenAsync(person, ct)).Grants.AsNoTracking(), GrantKeys, ct);
        return new(await records.ReadAsync([.. page.Items.Select(grant => grant.Id)], period: null, ct), page.Total);
    }

    public async Task<Paged<PersonEntry>> EntriesAsync(string? person, string? part, Paging paging, CancellationToken ct) =>
        await (paging with { SortBy = paging.SortBy ?? "at" }).ApplyAsync((await OpenAsync(person, ct)).Entries(part), EntryKeys, ct);

    /// <summary>Their latest requests and decisions together, newest first.</summary>
    public async Task<List<PersonEntry>> LatestAsync(string person, int most, CancellationToken ct)
    {
        var (file, entries) = (await OpenAsync(person, ct), new List<PersonEntry>());
        foreach (var part in new[] { PersonParts.Requests, PersonParts.Decisions })
        {
            entries.AddRange(await file.Entries(part).OrderByDescending(entry => entry.At).Take(most).ToListAsync(ct));
        }

        return [.. entries.OrderByDescending(entry => entry.At).Take(most)];
    }

    /// <summary>The people, and the requesters without an account, whose name, address or username holds the text.</summary>
    public async Task<IReadOnlyList<PersonMatch>> MatchesAsync(string? text, CancellationToken ct)
    {
        var part = (await OpenAsync(text, ct)).Key;
        var matches = await db.Requests.Where(request => request.SearchText.Contains(part) || request.Username!.Contains(part))
            .Select(request => new { Person = request.Username ?? request.Email, request.Name }).Where(match => match.Person != null)
            .Union(db.PeopleMatching(part).Select(person => new { Person = (string?)person.Username, person.Name }))
            .OrderBy(match => match.Name).Take(MostMatches).ToListAsync(ct);
        return [.. matches.Select(match => new PersonMatch(match.Person!, match.Name))];
    }

    internal async Task<PersonFile> OpenAsync(string? person, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Audit), ct);
        return await PersonFile.OpenAsync(db, person, ct);
    }
}

using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Persons;

/// <param name="Status"><c>active</c> or <c>left</c>.</param>
/// <param name="LeavesAt">Set while an active person's leaving is planned.</param>
/// <param name="LeftBy">The admin who marked them as left or as leaving. Null when the directory showed it.</param>
/// <param name="SeemsGoneSince">Set while the directory shows them as gone, and an admin has yet to confirm it.</param>
/// <param name="IsUnknown">True for a stored name that could not be tied to exactly one person.</param>
public sealed record PersonView(
    string Id,
    string Username,
    string Name,
    string? Email,
    string Status,
    DateTimeOffset? LeftAt,
    DateTimeOffset? LeavesAt,
    string? LeftBy,
    string? LeftReason,
    DateTimeOffset? SeemsGoneSince,
    bool IsUnknown)
{
    public const string Active = "active";
    public const string Left = "left";

    public static PersonView Of(Person person) => new(
        person.Id, person.Username, person.Name, person.Email, person.HasLeft ? Left : Active,
        person.LeftAt, person.LeavesAt, person.LeftBy, person.LeftReason, person.SeemsGoneSince, person.IsUnknown);
}

/// <summary>The people whom Uar has met. A record that was merged shows as the one that remains.</summary>
[Scoped]
public sealed class ListPeople(UarDb db, Gate gate, PersonStore persons)
{
    private const int MostWords = 5;

    internal static readonly SortKeys<Person> SortKeys = new()
    {
        ["username"] = person => person.Username,
        ["name"] = person => person.Name,
        ["createdAt"] = person => person.CreatedAt,
    };

    /// <param name="search">An id, or a part of a name, or of a username or address that someone has or had.</param>
    public async Task<Paged<PersonView>> RunAsync(string? search, string? status, Paging paging, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Person), ct);
        var people = UserText.Optional(search, "search", 320) switch
        {
            null => db.People.Where(person => person.MergedIntoId == null),
            var id when await db.People.AnyAsync(person => person.Id == id, ct) => db.PersonMeantBy(id),
            var words => await db.NarrowAsync(
                words.ToLowerInvariant().Split([' ', ','], StringSplitOptions.RemoveEmptyEntries).Take(MostWords).DefaultIfEmpty(words)
                    .Select(db.PeopleMatching).Aggregate((found, more) => found.Where(person => more.Any(other => other.Id == person.Id))),
                ct),
        };
        people = status switch
        {
            null or "" => people,
            PersonView.Active => people.Where(person => person.LeftAt == null),
            PersonView.Left => people.Where(person => person.LeftAt != null),
            _ => throw RefusalException.Invalid("status", "status must be active or left."),
        };
        return (await InOrder(paging).ApplyAsync(people.AsNoTracking(), SortKeys, ct)).Select(PersonView.Of);
    }

    public async Task<PersonView> OneAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, new Target(Kinds.Person, id), ct);
        return PersonView.Of(await persons.GetAsync(id, ct));
    }

    internal static Paging InOrder(Paging paging) => paging with { SortOrder = paging.SortOrder ?? "asc" };
}

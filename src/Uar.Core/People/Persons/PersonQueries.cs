using Uar.Core.Platform.Storage;

namespace Uar.Core.People.Persons;

public static class PersonQueries
{
    /// <summary>Everyone who has or had this username or address. A name that was used again gives several.</summary>
    public static IQueryable<Person> PeopleNamed(this UarDb db, string name)
    {
        var ids = db.People.Where(person => person.Username == name || person.Email == name).Select(person => person.Id)
            .Concat(db.FormerNames.Where(former => former.Name == name).Select(former => former.PersonId));
        return db.People.Where(person => person.MergedIntoId == null && ids.Contains(person.Id));
    }

    /// <summary>
    /// The one person whom an id, username or address refers to: its current holder, or else the newest former one. A newcomer and a leaver
    /// who share a name are thus never shown as one.
    /// </summary>
    public static IQueryable<Person> PersonMeantBy(this UarDb db, string text)
    {
        var ids = db.PeopleNamed(text).Select(person => person.Id)
            .Concat(db.People.Where(person => person.Id == text).Select(person => person.MergedIntoId ?? person.Id));
        return db.People.Where(person => ids.Contains(person.Id))
            .OrderByDescending(person => person.Username == text || person.Email == text)
            .ThenByDescending(person => person.DirectoryId != null)
            .ThenByDescending(person => person.LeftAt == null).ThenByDescending(person => person.CreatedAt).Take(1);
    }

    /// <param name="part">In lower case: a part of their name, or of a username or address that they have or had.</param>
    public static IQueryable<Person> PeopleMatching(this UarDb db, string part) => db.People.Where(person => person.MergedIntoId == null
        && (person.SearchText.Contains(part) || db.FormerNames.Any(former => former.PersonId == person.Id && former.Name.Contains(part))));

    /// <summary>The ids of <see cref="PeopleMatching"/>, to filter a long list by. If they are few, they are looked up only once.</summary>
    public static async Task<IQueryable<string>> IdsOfPeopleMatchingAsync(this UarDb db, string part, CancellationToken ct) =>
        (await db.NarrowAsync(db.PeopleMatching(part), ct)).Select(person => person.Id);

    internal static async Task<IQueryable<Person>> NarrowAsync(this UarDb db, IQueryable<Person> found, CancellationToken ct) =>
        await Shortlist.OfAsync(found.Select(person => person.Id), ct) is { } ids ? db.People.Among(person => person.Id, ids) : found;
}

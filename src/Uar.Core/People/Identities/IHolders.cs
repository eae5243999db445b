using Uar.Core.People.Persons;

namespace Uar.Core.People.Identities;

/// <summary>Says who <c>holds:RESOURCE</c> names: those with a live grant of the whole resource.</summary>
public interface IHolders
{
    Task<IReadOnlyList<string>> ResourcesOfAsync(string personId, CancellationToken ct);

    Task<List<Person>> OfResourceAsync(string key, CancellationToken ct);
}

using Microsoft.EntityFrameworkCore;

namespace Uar.Core.People.Persons;

/// <summary>A username or an address that a person had. Searches and reports find them by it, and nothing else goes by it.</summary>
[PrimaryKey(nameof(Name), nameof(PersonId))]
[Index(nameof(PersonId))]
public sealed class FormerName
{
    public required string Name { get; init; }

    public required string PersonId { get; init; }
}

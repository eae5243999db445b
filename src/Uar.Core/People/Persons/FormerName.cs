using Microsoft.EntityFrameworkCore;

namespace Uar.Core.People.Persons;

/// <summary>A username or address that a person used to have. Only searches and reports use it.</summary>
[PrimaryKey(nameof(Name), nameof(PersonId))]
[Index(nameof(PersonId))]
public sealed class FormerName
{
    public required string Name { get; init; }

    public required string PersonId { get; init; }
}

using System.ComponentModel.DataAnnotations;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Access.Terms;

/// <summary>A term as an admin defined it.</summary>
public sealed class Term : Revised
{
    /// <summary>Such as <c>spring-2027</c>. Group names hold it, so it stays when the term is renamed.</summary>
    [Key]
    public required string Key { get; init; }

    public required string Name { get; set; }

    public required DateOnly FirstDay { get; set; }

    public required DateOnly LastDay { get; set; }
}

using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Links;

namespace Uar.Core.People.Identities;

/// <summary>How an outside system knows a person for good. It survives a rename, and is never given to someone else.</summary>
[Index(nameof(PersonId))]
public sealed class Identity
{
    public const string Slack = "slack";

    /// <summary>The provider that issued the identity. Null for a directory account, and where it is not known.</summary>
    public string? Issuer { get; set; }
    /// <summary>A directory account's id, or <see cref="OfSubject"/> for a user of single sign-on or Slack.</summary>
    [Key]
    public required string Value { get; init; }

    public required string PersonId { get; set; }

    public Person? Person { get; init; }

    public static string OfSubject(string issuer, string subject) => Principal.WithoutAccount + Secrets.Hash($"{issuer}\n{subject}");
}

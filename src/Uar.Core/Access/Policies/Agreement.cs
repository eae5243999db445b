using System.ComponentModel.DataAnnotations;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Links;

namespace Uar.Core.Access.Policies;

/// <summary>
/// A text that a policy has asked people to accept. It never changes, so a grant can name the one that its holder accepted.
/// </summary>
public sealed class Agreement
{
    /// <summary>The name of the form field with which it is accepted.</summary>
    public const string Field = "acceptAgreement";

    [Key]
    public required string Version { get; init; }

    public required string Text { get; init; }

    /// <summary>The start of the text's hash.</summary>
    public static string VersionOf(string text) => Secrets.Hash(text)[..16];

    /// <param name="accepted">The version that the person accepted. An earlier one counts too, as that is what they were shown.</param>
    public static IEnumerable<PolicyCheck> CheckOf(Resource resource, string? accepted) => resource.Policy.Agreement is null
        ? []
        : [new PolicyCheck(
            HolderRule.Agreement, accepted is not null, $"{resource.Name} has an agreement, which must be accepted when asking.")];
}

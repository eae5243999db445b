using System.Text.Json.Serialization;
using Uar.Workflows.Forms;

namespace Uar.Core.People.Sessions;

/// <summary>What a validated answer of the identity provider says. Only issuer and subject are sure to stay one person's.</summary>
/// <param name="Username">Whole, and in lower case.</param>
/// <param name="RoleValues">Those that give a role.</param>
public sealed record IdentityClaims(
    string Issuer, string Subject, string Username, string? Name, string? Email, bool EmailIsVerified, IReadOnlyList<string> RoleValues)
{
    /// <summary>True when the organisation gives out the username, and the person cannot choose it.</summary>
    public bool UsernameIsVerified { get; init; }

    /// <summary>Why the provider has not said which roles they have.</summary>
    public string? WhyNoRoles { get; init; }

    [JsonIgnore]
    public string Identity => Identities.Identity.OfSubject(Issuer, Subject);

    [JsonIgnore]
    public string? VerifiedEmail => EmailIsVerified && EmailAddress.TryNormalize(Email, out var address) ? address : null;

    /// <summary>Only A to Z are lowered: the Kelvin sign, for one, would otherwise turn into a plain k.</summary>
    public static string Lower(string name) =>
        string.Concat(name.Select(letter => char.IsAsciiLetterUpper(letter) ? char.ToLowerInvariant(letter) : letter));
}

using System.Text.Json.Serialization;
using Uar.Workflows.Forms;

namespace Uar.Core.People.Sessions;

/// <summary>What a validated answer of the identity provider says. Only issuer and subject are sure to stay one person's.</summary>
/// <param name="Username">Whole, and in lower case.</param>
/// <param name="RoleValues">The values of the roles claim that give a role.</param>
public sealed record IdentityClaims(
    string Issuer, string Subject, string Username, string? Name, string? Email, bool EmailIsVerified, IReadOnlyList<string> RoleValues)
{
    /// <summary>True when the organisation gives out the username, and the person cannot choose it.</summary>
    public bool UsernameIsVerified { get; init; }

    /// <summary>Set when the provider did not send the person's roles: the reason why.</summary>
    public string? WhyNoRoles { get; init; }

    [JsonIgnore]
    public string Identity => Identities.Identity.OfSubject(Issuer, Subject);

    [JsonIgnore]
    public string? VerifiedEmail => EmailIsVerified && EmailAddress.TryNormalize(Email, out var address) ? address : null;

    /// <summary>Lower-cases only A to Z. Unicode's rules would turn the Kelvin sign, for example, into a plain k.</summary>
    public static string Lower(string name) =>
        string.Concat(name.Select(letter => char.IsAsciiLetterUpper(letter) ? char.ToLowerInvariant(letter) : letter));
}

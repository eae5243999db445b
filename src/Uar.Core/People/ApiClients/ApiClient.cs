using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.ApiClients;

/// <summary>
/// A program that may call the API. A revoked one keeps its row, so its name in the audit log never comes to mean another.
/// </summary>
public sealed class ApiClient : Revised
{
    // Neither a logon name nor a name from single sign-on may hold a slash.
    private const string ActorPrefix = "client/";

    /// <summary>Its OAuth client_id.</summary>
    [Key]
    public required string Name { get; init; }

    public string? Purpose { get; init; }

    public required List<string> Scopes { get; init; }

    public string SecretHash { get; private set; } = "";

    /// <summary>Counts its secrets. A token works only while the secret that fetched it is the current one.</summary>
    public int SecretNumber { get; private set; }

    public required string CreatedBy { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset? LastTokenAt { get; set; }

    public DateTimeOffset? RevokedAt { get; set; }

    [NotMapped]
    public Target Target => new(Kinds.Client, Name);

    /// <summary>Makes a new secret and stores its hash. The secret is 256 random bits, so a fast hash is as safe as a slow one.</summary>
    internal string MakeSecret()
    {
        var secret = "uar_" + Secrets.NewToken();
        (SecretHash, SecretNumber) = (Secrets.Hash(secret), SecretNumber + 1);
        return secret;
    }

    internal Principal AsPrincipal(IEnumerable<string> scopes) =>
        new(ActorPrefix + Name, ActorPrefix + Name, Name, Email: null, scopes.ToHashSet(), []) { IsClient = true };
}

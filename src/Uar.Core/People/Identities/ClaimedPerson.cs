using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Links;

namespace Uar.Core.People.Identities;

/// <summary>What the identity provider said of someone at their last single sign-on. It tells whom to ask, and permits nothing.</summary>
[Index(nameof(Username))]
public sealed class ClaimedPerson
{
    /// <summary>Their directory id; without an account, <see cref="IdOf"/>.</summary>
    public required string Id { get; init; }

    public string Username { get; set; } = "";

    public string Name { get; set; } = "";

    /// <summary>Only an address that the provider has verified.</summary>
    public string? Email { get; set; }

    /// <summary>Those values of the roles claim that gave a role.</summary>
    public List<string> RoleValues { get; set; } = [];

    public DateTimeOffset SignedInAt { get; set; }

    public static string IdOf(string issuer, string subject) => Principal.WithoutAccount + Secrets.Hash($"{issuer}\n{subject}");

    /// <summary>Stands in for the directory entry of someone who has none.</summary>
    public DirectoryAccount AsAccount() => new(Id, "", Username, Name, Email) { Enabled = true };

    public Principal AsPrincipal() => new(Username, Id, Name, Email, new HashSet<string>(), []);
}

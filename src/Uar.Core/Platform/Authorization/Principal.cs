using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Authorization;

/// <summary>A caller, with the roles and groups that they have at this moment.</summary>
/// <param name="Groups">DNs, nested groups included.</param>
public sealed record Principal(
    string Username, string DirectoryId, string Name, string? Email, IReadOnlySet<string> Roles, IReadOnlyList<string> Groups)
    : KnownPerson(Username, DirectoryId, Name, Email)
{
    /// <summary>The prefix of the id of someone who is known only from single sign-on.</summary>
    public const string WithoutAccount = "sso:";

    public static readonly Principal Stranger = new("", "", "Visitor", null, new HashSet<string>(), []);

    /// <summary>Whoever runs the command line, and so can read the settings and the database anyway.</summary>
    public static readonly Principal Operator =
        new("(operator)", "", "Operator", null, new HashSet<string> { Authorization.Roles.Admin }, []);

    public bool IsKnown => Username.Length > 0;

    /// <summary>A program with an access token. Its <see cref="Roles"/> are the token's <see cref="Scopes"/>.</summary>
    public bool IsClient { get; init; }

    /// <summary>False for someone known only from single sign-on, whose directory id stands for issuer and subject.</summary>
    public bool HasAccount => !IsClient && DirectoryId.Length > 0 && !HasNoAccount(DirectoryId);

    public bool IsAdmin => Roles.Contains(Authorization.Roles.Admin);

    /// <summary>The keys of the resources of which they have a live grant.</summary>
    public IReadOnlyList<string> Holds { get; init; } = [];

    public string? Department { get; init; }

    public string? Title { get; init; }

    public string? ManagerDn { get; init; }

    /// <summary>Every audience that includes this person, and so by which a task can be addressed to them.</summary>
    public IReadOnlyList<string> Audiences => IsKnown && !IsClient
        ? [.. Ids.Select(Audience.Person), .. Roles.Select(Audience.Role), .. Groups.Select(Audience.Group), .. Holds.Select(Audience.Holder)]
        : [];

    public static bool HasNoAccount(string id) => id.StartsWith(WithoutAccount, StringComparison.Ordinal);

    public Principal WithRoles(IEnumerable<string> more) => this with { Roles = Roles.Union(more).ToHashSet() };
}

public static class Roles
{
    public const string Director = "director";
    public const string Faculty = "faculty";
    public const string Sponsor = "sponsor";
    public const string Approver = "approver";
    public const string Owner = "owner";
    public const string Auditor = "auditor";
    public const string Admin = "admin";

    public static readonly IReadOnlyList<string> All = [Director, Faculty, Sponsor, Approver, Owner, Auditor, Admin];
}

using Uar.Core.People.Directories;

namespace Uar.Core.Provisioning.Targets;

/// <summary>Someone who has an entitlement in a target.</summary>
/// <param name="Value">The value by which the entitlement lists them. In the directory, their account's id.</param>
/// <param name="Username">Their name in the target. Null where a listing has only ids.</param>
public sealed record Member(string Value, string? Username)
{
    /// <summary>True when the membership is indirect, such as through a nested group, so that Uar cannot remove it.</summary>
    public bool IsIndirect { get; init; }

    /// <summary>Their account in the directory. Null when none matches.</summary>
    public DirectoryAccount? Account { get; init; }
}

/// <summary>A connector whose target can list its entitlements and their members.</summary>
public interface IListingConnector : IConnector
{
    /// <summary>The names of the entitlements that contain the text, in the form in which a resource lists them.</summary>
    Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct);

    /// <summary>
    /// All of the entitlement's members, never a partial list. Empty if it was deleted, and null if this target cannot list them.
    /// </summary>
    Task<IReadOnlyList<Member>?> MembersAsync(Entitlement entitlement, CancellationToken ct);
}

using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Policies;
using Uar.Workflows.Time;

namespace Uar.Core.Access.Resources;

/// <summary>Something that people can request: entitlements, with their owners and a policy.</summary>
public sealed class Resource : Revised
{
    [Key]
    public required string Key { get; init; }

    public required string Name { get; set; }

    public string? Description { get; set; }

    /// <summary>The key of the one workflow whose form offers it. With null, only an admin can give it.</summary>
    public string? Workflow { get; set; }

    /// <summary>The DNs of the directory groups that it gives.</summary>
    public List<string> Groups { get; set; } = [];

    /// <summary>What it gives outside the directory.</summary>
    public List<EntitlementRef> Entitlements { get; set; } = [];

    public string? VpnPortal { get; set; }

    /// <summary>The DN of the folder for accounts that are made for it. Null for the site's usual one.</summary>
    public string? AccountFolder { get; set; }

    /// <summary>
    /// The audiences that approve requests. Where the policy needs no stage, every grant needs an approval by one of them or by an admin,
    /// whatever the diagram says.
    /// </summary>
    public List<string> Approvers { get; set; } = [];

    /// <summary>The audiences that own the resource.</summary>
    public List<string> Owners { get; set; } = [];

    public ResourcePolicy Policy { get; set; } = ResourcePolicy.None;

    /// <summary>The longest that a grant may last, as an ISO 8601 duration. Null for no limit.</summary>
    public string? LongestDuration { get; set; }

    /// <summary>Lets <c>approval.auto</c> approve.</summary>
    public bool ApprovesAutomatically { get; set; }

    /// <summary>Lets reconciliation take its groups and entitlements from people without a grant, instead of only reporting them.</summary>
    public bool RemovesExtraMembers { get; set; }

    /// <summary>Set when nobody can ask for it any more. Access that was given runs to its end.</summary>
    public DateTimeOffset? RetiredAt { get; set; }

    /// <summary>When an admin last edited it. While this is null, a shipped resource takes its groups from the settings.</summary>
    public DateTimeOffset? EditedAt { get; set; }

    /// <summary>The approvers. If there are none, the owners; if there are none of those either, the admins.</summary>
    [NotMapped]
    public IReadOnlyList<string> ApproversInEffect =>
        Approvers is not [] ? Approvers : Owners is not [] ? [Who.Owners] : [Audience.Role(Roles.Admin)];

    /// <summary>
    /// True when its approvers or owners must approve in addition to the policy's stages. That is so unless it approves automatically, or
    /// has a stage for every request, which takes their place.
    /// </summary>
    [NotMapped]
    public bool AsksApproversBesideStages =>
        !ApprovesAutomatically && Approvers.Count + Owners.Count > 0 && Policy.Stages.All(stage => stage.LongerThan is not null);

    /// <summary>The audiences that decide on its requests and manage its grants: approvers, owners and the stages' approvers.</summary>
    [NotMapped]
    public IEnumerable<string> Deciders => Approvers.Concat(Owners).Concat(Policy.Stages.SelectMany(stage => stage.Approvers));

    [NotMapped]
    public IEnumerable<string> Audiences => Deciders.Concat(Policy.Eligible).Concat(Policy.Automatic);

    /// <summary>The keys of the resources whose loss can end a grant of this one.</summary>
    [NotMapped]
    public IEnumerable<string> Prerequisites => Policy.Requires.Concat(Policy.Eligible.Select(Audience.ResourceIn).OfType<string>());

    /// <summary>The keys of all other resources that it names.</summary>
    [NotMapped]
    public IEnumerable<string> Named =>
        Policy.Requires.Concat(Policy.Conflicts).Concat(Audiences.Select(Audience.ResourceIn).OfType<string>());

    /// <summary>The stages that a grant for this time needs.</summary>
    /// <param name="earlier">
    /// The person's other grants of this resource. Those that overlap or adjoin the new one count towards its length.
    /// </param>
    public IReadOnlyList<PolicyStage> StagesFor(bool isAutomatic, IEnumerable<Grant> earlier, DateTimeOffset from, DateTimeOffset? until)
    {
        var (start, end) = earlier.SpanWith(from, until);
        return Policy.StagesFor(isAutomatic, start, end);
    }

    public bool IsOwnedBy(Principal person) => Owners.Intersect(person.Audiences).Any();

    public bool IsOpenTo(Principal person) => Policy.Eligible.Count == 0 || Policy.Eligible.Intersect(person.Audiences).Any();

    public bool IsShownTo(Principal person) => IsOpenTo(person) || person.IsClient || Deciders.Intersect(person.Audiences).Any();

    /// <summary>True when each word of the search is in its name, key or description, ignoring case.</summary>
    public bool Matches(string? search) => (search ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries).All(word =>
        $"{Name} {Key} {Description}".Contains(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>A shallow copy, to keep the values from before an edit.</summary>
    public Resource Copy() => (Resource)MemberwiseClone();

    /// <param name="only">A grant's <c>OnlyGroups</c>. Null selects all entitlements.</param>
    public List<EntitlementRef> EntitlementsAmong(List<string>? only) => Entitlements.FindAll(each => only?.Contains(each.Id) != false);

    public DateTimeOffset? LatestEndFrom(DateTimeOffset start) =>
        LongestDuration is null ? null : IsoDuration.Parse(LongestDuration).AddTo(start);
}

using System.ComponentModel.DataAnnotations;
using System.ComponentModel.DataAnnotations.Schema;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Policies;
using Uar.Workflows.Time;

namespace Uar.Core.Access.Resources;

/// <summary>Something to ask for.</summary>
public sealed class Resource : Revised
{
    [Key]
    public required string Key { get; init; }

    public required string Name { get; set; }

    public string? Description { get; set; }

    /// <summary>The key of the one workflow whose form offers it. With null, only an admin can give it.</summary>
    public string? Workflow { get; set; }

    /// <summary>DNs.</summary>
    public List<string> Groups { get; set; } = [];

    /// <summary>What it gives outside the directory.</summary>
    public List<EntitlementRef> Entitlements { get; set; } = [];

    public string? VpnPortal { get; set; }

    /// <summary>The DN of the folder for accounts that are made for it. Null for the site's usual one.</summary>
    public string? AccountFolder { get; set; }

    /// <summary>
    /// Audiences. Where its policy needs no stage, no diagram can give it without an approval by one of them, or by an admin.
    /// </summary>
    public List<string> Approvers { get; set; } = [];

    /// <summary>Audiences.</summary>
    public List<string> Owners { get; set; } = [];

    public ResourcePolicy Policy { get; set; } = ResourcePolicy.None;

    /// <summary>An ISO duration; null for no limit.</summary>
    public string? LongestDuration { get; set; }

    /// <summary>Lets <c>approval.auto</c> approve.</summary>
    public bool ApprovesAutomatically { get; set; }

    /// <summary>Lets reconciliation take its groups and entitlements from people without a grant, instead of only reporting them.</summary>
    public bool RemovesExtraMembers { get; set; }

    /// <summary>Set when nobody can ask for it any more. Access that was given runs to its end.</summary>
    public DateTimeOffset? RetiredAt { get; set; }

    /// <summary>Null while the resource follows the settings.</summary>
    public DateTimeOffset? EditedAt { get; set; }

    /// <summary>Without approvers its owners approve, and without owners the admins.</summary>
    [NotMapped]
    public IReadOnlyList<string> ApproversInEffect =>
        Approvers is not [] ? Approvers : Owners is not [] ? [Who.Owners] : [Audience.Role(Roles.Admin)];

    /// <summary>Stages that only long access needs come on top of its own approvers. A stage for every request takes their place.</summary>
    [NotMapped]
    public bool AsksApproversBesideStages =>
        !ApprovesAutomatically && Approvers.Count + Owners.Count > 0 && Policy.Stages.All(stage => stage.LongerThan is not null);

    /// <summary>All who have a say in it, and so look after its grants.</summary>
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
    /// The person's other grants of it. Those that the new one follows on, or leads into, count towards its length.
    /// </param>
    public IReadOnlyList<PolicyStage> StagesFor(bool isAutomatic, IEnumerable<Grant> earlier, DateTimeOffset from, DateTimeOffset? until)
    {
        var (start, end) = earlier.SpanWith(from, until);
        return Policy.StagesFor(isAutomatic, start, end);
    }

    public bool IsOwnedBy(Principal person) => Owners.Intersect(person.Audiences).Any();

    public bool IsOpenTo(Principal person) => Policy.Eligible.Count == 0 || Policy.Eligible.Intersect(person.Audiences).Any();

    public bool IsShownTo(Principal person) => IsOpenTo(person) || person.IsClient || Deciders.Intersect(person.Audiences).Any();

    /// <summary>True when each word of the search is in its name, key or description, in capitals or not.</summary>
    public bool Matches(string? search) => (search ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries).All(word =>
        $"{Name} {Key} {Description}".Contains(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>As it is now, whatever is changed afterwards.</summary>
    public Resource Copy() => (Resource)MemberwiseClone();

    /// <param name="only">As on a grant.</param>
    public List<EntitlementRef> EntitlementsAmong(List<string>? only) => Entitlements.FindAll(each => only?.Contains(each.Id) != false);

    public DateTimeOffset? LatestEndFrom(DateTimeOffset start) =>
        LongestDuration is null ? null : IsoDuration.Parse(LongestDuration).AddTo(start);
}

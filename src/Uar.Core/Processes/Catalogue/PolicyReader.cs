using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Policies;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Forms;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Catalogue;

/// <summary>
/// Reads the policy that an admin gives a resource, inside the caller's unit of work, and refuses one that nobody could meet.
/// </summary>
[Scoped]
public sealed class PolicyReader(UarDb db, AudienceReader audiences, Headcount headcount)
{
    public async Task<ResourcePolicy> ReadAsync(ResourcePolicy typed, Resource resource, CancellationToken ct)
    {
        var policy = InIso(typed) with
        {
            Agreement = UserText.Optional(typed.Agreement?.ReplaceLineEndings("\n"), FieldOf("agreement"), ResourcePolicy.LongestAgreement),
        };
        if (policy.Faults().ToDictionary(fault => FieldOf(fault.Field), fault => fault.Message) is { Count: > 0 } faults)
        {
            throw RefusalException.Invalid(faults);
        }

        Task<List<string>> PeopleAsync(IReadOnlyList<string> entries, string field, bool approves = false) =>
            audiences.ReadAsync(entries, resource.Audiences, FieldOf(field), approves, ct);
        var stages = new List<PolicyStage>();
        foreach (var (index, stage) in policy.Stages.Index())
        {
            var field = $"stages[{index}].approvers";
            stages.Add(await PeopleAsync(stage.Approvers, field, approves: true) is [_, ..] approvers
                ? stage with { Approvers = approvers }
                : throw RefusalException.Invalid(FieldOf(field), $"Name who approves in the stage '{stage.Name}'."));
        }

        if (policy.Agreement is { } text && await db.Agreements.FindAsync([Agreement.VersionOf(text)], ct) is null)
        {
            db.Agreements.Add(new Agreement { Version = Agreement.VersionOf(text), Text = text });
        }

        return policy with
        {
            Eligible = await PeopleAsync(policy.Eligible, "eligible"),
            Automatic = await PeopleAsync(policy.Automatic, "automatic"),
            Requires = await KeysAsync(policy.Requires, resource, "requires", ct),
            Conflicts = await KeysAsync(policy.Conflicts, resource, "conflicts", ct),
            Stages = stages,
        };
    }

    /// <summary>Refuses a policy that nobody could meet. Call it with the resource as it is about to be stored.</summary>
    public async Task RequirePossibleAsync(Resource resource, bool countsPeople, CancellationToken ct)
    {
        if (resource.Owners is []
            && resource.Approvers.Concat(resource.Policy.Stages.SelectMany(stage => stage.Approvers)).Contains(Who.Owners))
        {
            throw RefusalException.Invalid("owners", "The owners are to approve, but the resource has none.");
        }

        if (resource.Policy.Eligible is [_, ..] eligible
            && eligible.All(
                entry => Audience.ResourceIn(entry) is { } key && (key == resource.Key || resource.Policy.Conflicts.Contains(key))))
        {
            throw RefusalException.Invalid(
                FieldOf("eligible"), $"Nobody could get {resource.Name}: it is only for holders of itself, or of what conflicts with it.");
        }

        if (resource.Policy.LimitsHolders)
        {
            RequireHoldable(resource, (await db.Resources.AsNoTracking().ToListAsync(ct)).FindAll(other => other.Key != resource.Key));
        }

        if (countsPeople)
        {
            await RequireEnoughPeopleAsync(resource, ct);
        }
    }

    private static string FieldOf(string path) => $"policy.{path}";

    /// <summary>Returns the policy with its durations converted from words to ISO 8601.</summary>
    internal static ResourcePolicy InIso(ResourcePolicy typed) =>
        typed with
        {
            Stages = [.. typed.Stages.Select(stage => stage is null ? null! : stage with { LongerThan = InIso(stage.LongerThan) })],
        };

    internal static string? InIso(string? typed) => string.IsNullOrWhiteSpace(typed) ? null
        : TypedDuration.TryParse(typed.Trim(), out var length) ? length.ToString()
        : typed;

    /// <summary>Refuses requirements that are circular or that conflict, for this resource or for any other that requires it.</summary>
    private static void RequireHoldable(Resource resource, List<Resource> others)
    {
        var all = others.Append(resource).ToDictionary(each => each.Key);
        foreach (var wanted in all.Values.Where(each => each.Policy.Requires.Count > 0))
        {
            var needed = new List<string>(wanted.Policy.Requires);
            for (var index = 0; index < needed.Count; index++)
            {
                needed.AddRange([.. (all.GetValueOrDefault(needed[index])?.Policy.Requires ?? []).Except(needed)]);
            }

            if (wanted == resource && needed.Contains(resource.Key))
            {
                throw RefusalException.Invalid(
                    FieldOf("requires"), $"Nobody could get {resource.Name}: what it requires needs it in turn.");
            }

            var together = needed.Append(wanted.Key).Where(all.ContainsKey).Select(key => all[key]).ToList();
            var clash = together.SelectMany(
                one => together.Where(other => one.Policy.Conflicts.Contains(other.Key)), (one, other) => (one, other));
            if (together.Contains(resource) && clash.FirstOrDefault() is ({ } one, { } other))
            {
                throw RefusalException.Invalid(
                    FieldOf("conflicts"), $"Nobody could get {wanted.Name}: that takes both {one.Name} and {other.Name}, which conflict.");
            }
        }
    }

    private async Task<List<string>> KeysAsync(IReadOnlyList<string> typed, Resource resource, string field, CancellationToken ct)
    {
        var keys = SaveResource.Entries(typed, FieldOf(field)).Distinct().ToList();
        foreach (var key in keys)
        {
            if (key == resource.Key || await db.Resources.FindAsync([key], ct) is null)
            {
                throw RefusalException.Invalid(FieldOf(field), $"There is no other resource with the key '{key}'.");
            }
        }

        return keys;
    }

    /// <summary>Nobody can fill two stages, so every subset of the stages needs as many people as its quorums add up to.</summary>
    private async Task RequireEnoughPeopleAsync(Resource resource, CancellationToken ct)
    {
        var counted = new List<(int Index, PolicyStage Stage, IReadOnlySet<string> People)>();
        foreach (var (index, stage) in resource.Policy.Stages.Index())
        {
            // A role or a group can still be empty while a site is being set up.
            if (await headcount.OfAsync(stage.Approvers, resource, ct) is { } people && (people.Count > 0 || stage.Quorum > 1))
            {
                counted.Add((index, stage, people));
            }
        }

        foreach (var choice in Enumerable.Range(1, (1 << counted.Count) - 1).OrderBy(int.PopCount))
        {
            var chosen = counted.Where((_, place) => (choice >> place & 1) == 1).ToList();
            var (needs, has) = (chosen.Sum(each => each.Stage.Quorum), chosen.SelectMany(each => each.People).Distinct().Count());
            if (has < needs)
            {
                var stages = string.Join(" and ", chosen.Select(each => $"'{each.Stage.Name}'"));
                throw RefusalException.Invalid(
                    FieldOf($"stages[{chosen[^1].Index}].approvers"),
                    $"{(chosen.Count == 1 ? $"The stage {stages} needs" : $"The stages {stages} need")} {needs} different people, but only {has} can approve.");
            }
        }
    }
}

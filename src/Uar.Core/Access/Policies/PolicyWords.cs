using Uar.Core.Platform.Authorization;
using Uar.Workflows.Policies;
using Uar.Workflows.Time;

namespace Uar.Core.Access.Policies;

/// <summary>Puts a policy into sentences.</summary>
public static class PolicyWords
{
    /// <summary>Describes the audiences in words, without revealing the names of individual people.</summary>
    /// <param name="nameOf">Gives a resource's name for its key.</param>
    public static string Anonymously(IEnumerable<string> audiences, Func<string, string> nameOf) =>
        AnyOf(audiences.Select(each => Audience.PersonIdIn(each) is null ? Describe(each, nameOf) : "people whom the admins have named")
            .Distinct());

    /// <param name="audiences">In their written form, with usernames instead of ids.</param>
    public static string AnyOf(IEnumerable<string> audiences, Func<string, string> nameOf) =>
        AnyOf(audiences.Select(each => Describe(each, nameOf)));

    public static string Describe(string audience, Func<string, string> nameOf) => Audience.Split(audience) switch
    {
        ("role", var name) => $"people with the {name} role",
        ("group", var dn) => $"members of the group {DistinguishedName.CommonName(dn)}",
        ("holds", var key) => $"holders of {nameOf(key)}",
        (Who.Owners, _) => "the resource's owners",
        (Who.Sponsor or Who.Manager, _) => $"the requester's {audience}",
        (_, var name) => name,
    };

    /// <summary>The stage's condition on the length of access, as a phrase to follow its name. Empty if it has none.</summary>
    public static string When(PolicyStage stage) =>
        stage.LongerThan is { } length ? $"for more than {IsoDuration.Parse(length).Describe()}, or without an end" : "";

    /// <param name="resource">With its audiences in their written form, with usernames instead of ids.</param>
    /// <param name="conflicting">The keys of the resources whose policies conflict with this one.</param>
    public static IEnumerable<string> Sentences(ResourceFacts resource, IEnumerable<string> conflicting, Func<string, string> nameOf)
    {
        var policy = resource.Policy ?? ResourcePolicy.None;
        yield return policy.Eligible.Count == 0 ? "Anyone may ask for it." : $"It is only for {AnyOf(policy.Eligible, nameOf)}.";
        if (policy.Requires.Count > 0)
        {
            yield return $"They must hold {string.Join(" and ", policy.Requires.Select(nameOf))}, and lose this when they lose that.";
        }

        if (policy.Conflicts.Union(conflicting).ToList() is [_, ..] conflicts)
        {
            yield return $"Nobody can hold it together with {AnyOf(conflicts.Select(nameOf))}.";
        }

        if (policy.Agreement is not null)
        {
            yield return "They must accept the agreement when they ask.";
        }

        var always = policy.Stages.Count(stage => stage.LongerThan is null);
        if (always == 0)
        {
            yield return resource.ApprovesAutomatically
                ? "Every request is approved at once, unless a stage below applies."
                : $"A request needs one approval by {AnyOf(resource.Approvers ?? [], nameOf)}.";
        }

        foreach (var stage in policy.Stages)
        {
            var approvals = stage.Quorum == 1 ? "one approval" : $"{stage.Quorum} approvals";
            var request = stage.LongerThan is null ? "A request" : $"Access {When(stage)},";
            yield return $"{request} needs {approvals} by {AnyOf(stage.Approvers, nameOf)} (the stage {stage.Name}){(stage.RequirePasskey ? ", with a passkey" : null)}.";
        }

        if (policy.Automatic.Count > 0)
        {
            var rest = always < policy.Stages.Count ? ", except the approvals for long access" : "";
            yield return $"Requests of {AnyOf(policy.Automatic, nameOf)} need no approval{rest}.";
        }

        if (policy.Stages.Count > 1)
        {
            yield return "Nobody can approve twice, or for themselves.";
        }
    }

    private static string AnyOf(IEnumerable<string> words) => string.Join(" or ", words);
}

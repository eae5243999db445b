using Uar.Core.Access.Grants;
using Uar.Workflows.Policies;

namespace Uar.Core.Access.Policies;

/// <summary>The approvals that stand behind a request, as the ledger counts them.</summary>
/// <param name="IsAutomatic">True when the policy's <c>automatic</c> named the requester when they asked.</param>
/// <param name="Given">Each approval: who gave it, and the stage that it counts for, if any.</param>
public sealed record Approvals(bool IsAutomatic, IReadOnlyList<(string? Stage, string PersonId)> Given)
{
    /// <summary>Counts the stage's approvals. A person counts only once across all stages.</summary>
    public int CountFor(PolicyStage stage) =>
        Given.Where(each => each.Stage is not null).DistinctBy(each => each.PersonId).Count(each => each.Stage == stage.Name);

    /// <exception cref="GrantRefusedException">One of the stages lacks its quorum.</exception>
    public void Require(IEnumerable<PolicyStage> needed)
    {
        if (needed.FirstOrDefault(stage => CountFor(stage) < stage.Quorum) is { } unmet)
        {
            throw new GrantRefusedException(
                $"the stage '{unmet.Name}' has {CountFor(unmet)} of the {unmet.Quorum} approvals that the policy asks for.");
        }
    }
}

using Uar.Core.Platform.Errors;


namespace Uar.Core.Access.Policies;

public enum HolderRule
{
    Eligible,
    Requires,
    Conflicts,
    Agreement,
}

/// <summary>One rule of a policy, and whether a person meets it.</summary>
/// <param name="Text">States the rule. It suits the person, their approvers and a mail alike.</param>
/// <param name="Resource">The key of the resource that is required, or that conflicts.</param>
public sealed record PolicyCheck(HolderRule Rule, bool IsMet, string Text, string? Resource = null);

/// <summary>A resource's policy does not let this person have it.</summary>
public sealed class PolicyRefusalException(IReadOnlyList<PolicyCheck> unmet)
    : RefusalException(KindOf(unmet[0].Rule), string.Join(' ', unmet.Select(check => check.Text)))
{
    public static void ThrowIfUnmet(IEnumerable<PolicyCheck> checks)
    {
        if (checks.Where(check => !check.IsMet).ToList() is [var first, ..] unmet)
        {
            // If the person is not eligible, report only that: meeting the other rules would not help.
            throw new PolicyRefusalException(first.Rule == HolderRule.Eligible ? [first] : unmet);
        }
    }

    private static RefusalKind KindOf(HolderRule rule) => rule switch
    {
        HolderRule.Eligible => RefusalKind.Denied,
        HolderRule.Conflicts => RefusalKind.Conflict,
        _ => RefusalKind.Invalid,
    };
}

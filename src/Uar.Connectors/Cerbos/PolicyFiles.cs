using Uar.Core.Platform.Authorization;

namespace Uar.Connectors.Cerbos;

/// <summary>The built-in role table as Cerbos resource policies, one file a kind.</summary>
public static class PolicyFiles
{
    public const string Heading =
        "# Written by `uar policy export` from the role table. Remove this line to keep your changes from being overwritten.";

    public static IReadOnlyDictionary<string, string> ByName() =>
        BuiltInPolicy.Rules.GroupBy(rule => rule.Kind).ToDictionary(kind => $"{kind.Key}.yaml", kind => PolicyOf(kind.Key, kind));

    private static string PolicyOf(string kind, IEnumerable<PolicyRule> rules)
    {
        string[] lines =
        [
            Heading,
            "apiVersion: api.cerbos.dev/v1",
            "resourcePolicy:",
            $"  resource: {kind}",
            "  version: default",
            "  rules:",
            .. rules.SelectMany(LinesOf),
        ];
        return string.Join('\n', lines) + '\n';
    }

    private static IEnumerable<string> LinesOf(PolicyRule rule)
    {
        string[] Allow(IEnumerable<string> roles) =>
            [$"    - actions: [\"{rule.Action}\"]", "      effect: EFFECT_ALLOW", $"      roles: [\"{string.Join("\", \"", roles)}\"]"];

        var facts = string.Join(" || ", rule.Facts.Select(fact => $"\"{fact}\" in R.attr.facts"));
        string[] byRole = rule.Roles.Count > 0 ? Allow(rule.Roles) : [];
        string[] byFact = rule.Facts.Count > 0 ? [.. Allow(["*"]), "      condition:", "        match:", $"          expr: '{facts}'"] : [];
        return [.. byRole, .. byFact];
    }
}

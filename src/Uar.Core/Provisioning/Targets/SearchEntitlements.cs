using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Provisioning.Targets;

public sealed record EntitlementMatch(string Target, string Name);

/// <param name="Total">Counts all that were found, also beyond the items.</param>
/// <param name="Problems">A sentence for each target that could not be searched.</param>
public sealed record EntitlementMatches(IReadOnlyList<EntitlementMatch> Items, int Total, IReadOnlyList<string> Problems);

/// <summary>Searches all targets in parallel for entitlements that a resource could give.</summary>
[Scoped]
public sealed class SearchEntitlements(Gate gate, Connectors connectors, QuickCalls calls)
{
    public const int MostMatches = 15;

    /// <param name="target">Null for all.</param>
    public async Task<EntitlementMatches> RunAsync(string? typed, string? target, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Resource), ct);
        var text = UserText.Optional(typed, "q", 200) ?? "";
        List<string> keys = [.. connectors.All.OfType<IListingConnector>().Select(each => each.Key).Where(key => key == (target ?? key))];
        var answers = keys.Count == 0 ? throw RefusalException.NotFound("target") : await Task.WhenAll(
            keys.Select(key => calls.AskAsync(key, (connector, limit) => ((IListingConnector)connector).SearchAsync(text, limit), ct)));

        // Interleave the targets' matches, so that one with many does not crowd out the others.
        var found = keys.Zip(answers, (key, answer) => (answer.Value ?? []).Order().Select(name => new EntitlementMatch(key, name)).Index())
            .SelectMany(ranked => ranked).OrderBy(each => each.Index).Select(each => each.Item).ToList();
        return new EntitlementMatches(
            [.. found.Take(MostMatches).OrderBy(match => match.Target)], found.Count, [.. answers.Select(each => each.Problem)
                .OfType<string>()]);
    }
}

using Uar.Core.Access.Resources;
using Uar.Core.Platform.Settings;
using Uar.Workflows.Expressions;
using Values = System.Collections.Generic.Dictionary<string, object?>;

namespace Uar.Core.Access.Terms;

/// <summary>What Liquid can read of a term, in a diagram and in the name of a group.</summary>
[Scoped]
public sealed class TermExpressions(SiteSettings site, TimeProvider clock)
{
    /// <summary>A resource's groups for a grant in that term.</summary>
    public List<string> GroupsOf(Resource resource, TermSpan? term) => GroupsOf(resource.Groups, term);

    public List<string> GroupsOf(IEnumerable<string> written, TermSpan? term)
    {
        var variables = new Values { ["term"] = term is null ? null : VariablesOf(term) };
        return
        [
            .. written.Select(group => group.Contains('{') ? Liquid.Render(group, variables, site.TimeZone, clock.GetUtcNow()) : group),
        ];
    }

    public Values VariablesOf(TermSpan term) => new()
    {
        ["key"] = term.Key,
        ["name"] = term.Name,
        ["start"] = term.Start,
        ["end"] = term.End,
        ["until"] = term.Until,
        ["untilText"] = site.FormatEnd(term.Until),
    };
}

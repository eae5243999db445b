using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Cerbos;

/// <summary>The doctor's check. Cerbos denies a kind that it has no policy for, so stale policies look like lost permissions.</summary>
public static class CheckCerbos
{
    public static async Task<string> RunAsync(IServiceProvider services, CancellationToken ct)
    {
        if (services.GetService<CerbosClient>() is not { } cerbos)
        {
            return "Not used: the built-in role table answers.";
        }

        var rules = BuiltInPolicy.Rules.ToList();
        var everybody = Principal.Operator.WithRoles(Roles.All.Concat(rules.SelectMany(rule => rule.Roles)));
        var questions = rules.ConvertAll(rule => new Question(new Target(rule.Kind, "*", rule.Facts), rule.Action));
        var answers = await cerbos.CheckAsync(everybody, questions, ct);
        var verdicts = rules.Zip(answers, (rule, answer) => (rule.Kind, rule.Action, IsAllowed: answer[rule.Action] == Verdict.Allowed))
            .ToList();
        var lost = verdicts.GroupBy(each => each.Kind).Where(kind => !kind.Any(each => each.IsAllowed)).Select(kind => kind.Key).ToList();
        if (lost.Count > 0)
        {
            throw new StepFailedException(
                $"Cerbos answers, but allows nothing on: {string.Join(", ", lost)}. Their policies seem to be missing.");
        }

        var closed = verdicts.Where(each => !each.IsAllowed).Select(each => $"{each.Action} of {each.Kind}").ToList();
        return "Cerbos answers, and has a policy for every kind."
            + (closed.Count > 0 ? $" Unlike the shipped ones, they deny someone with every role: {string.Join(", ", closed)}." : "");
    }
}

using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Clients;
using Uar.Workflows.Expressions;
using Uar.Workflows.Model;
using Uar.Workflows.Policies;
using Uar.Workflows.Time;
using Values = System.Collections.Generic.Dictionary<string, object?>;

namespace Uar.Core.Processes.Instances;

/// <summary>Evaluates a diagram's Liquid for one run.</summary>
[Scoped]
public sealed class RunExpressions(TermExpressions terms, SiteSettings site, TimeProvider clock)
{
    /// <summary>The input of a step that is a message for people.</summary>
    private const string MessageInput = "text";

    /// <summary>A condition can ask for a group by its name or by its DN.</summary>
    public static IEnumerable<string> SpellingsOf(string dn) =>
        new[] { DistinguishedName.CommonName(dn), dn, DistinguishedName.Normalize(dn) }.Distinct();

    public Values SiteVariables() => new()
    {
        ["site"] = new Values { ["name"] = site.Name, ["url"] = site.Url, ["timeZone"] = site.TimeZone.Id },
    };

    public Values VariablesOf(Run run) => new(SiteVariables())
    {
        ["form"] = run.Request.Answers,
        ["request"] = new Values
        {
            ["id"] = run.Request.Id,
            ["workflow"] = run.Request.Workflow,
            ["title"] = run.Process.Name,
            ["status"] = run.Request.Status,
            ["statusText"] = RequestStatus.Describe(run.Request.Status),
            ["createdAt"] = run.Request.CreatedAt,
            ["until"] = run.Request.Until,
        },
        ["requester"] = new Values
        {
            ["name"] = run.Request.Name,
            ["email"] = run.Request.Email,
            ["username"] = run.Request.Username,
            ["groups"] = (run.Request.Requester?.Groups ?? []).SelectMany(SpellingsOf),
            ["department"] = run.Request.Requester?.Department,
            ["title"] = run.Request.Requester?.Title,
            ["manager"] = run.Request.Requester?.Manager,
        },
        ["resource"] = run.Resource is not { } resource
            ? null
            : new Values { ["key"] = resource.Key, ["name"] = resource.Name, ["longestDuration"] = resource.LongestDuration },
        ["grant"] = (run.Grant ?? run.RenewedGrant) is { } grant ? VariablesOf(grant, run.IsSuperseded) : null,
        ["term"] = TermOf(run) is { } term
            ? new Values(terms.VariablesOf(term)) { ["next"] = terms.VariablesOf(run.Terms!.After(term)) }
            : null,
    };

    /// <summary>The variables for text that people read. Durations are in words, which the filters for durations take too.</summary>
    public Values WordsOf(Run run)
    {
        var durations = run.Process.Start.Fields.Where(field => field.Type == FieldTypes.Duration).Select(field => field.Name).ToList();
        var variables = VariablesOf(run);
        variables["form"] = run.Request.Answers.ToDictionary(
            answer => answer.Key, answer => durations.Contains(answer.Key) ? TimeText.Length(answer.Value as string) : answer.Value);
        (variables["resource"] as Values)?["longestDuration"] = TimeText.Length(run.Resource?.LongestDuration);
        return variables;
    }

    /// <summary>
    /// The term that the variable <c>term</c> means: in a renewal the one that is ending, and once there is a grant, the grant's. Otherwise
    /// it is the term of the requested start, or else of the first approval or of today, so that a later approver cannot move the access
    /// into the next term.
    /// </summary>
    public TermSpan? TermOf(Run run) => (run.Instance.GrantId is null ? run.RenewedGrant ?? run.Grant : run.Grant) is { } grant
        ? run.Terms?.Of(grant)
        : run.Terms?.At(run.Request.From
            ?? GrantGuard.ApprovalsSoFar(run).Min(approval => approval.IsAutomatic ? null : (DateTimeOffset?)approval.At)
            ?? clock.GetUtcNow());

    public bool Holds(Run run, SequenceFlow flow)
    {
        var (variables, needed) = (VariablesOf(run), run.Process.StagesTested.Count > 0 ? StagesOf(run) : []);
        variables["needs"] = run.Process.StagesTested.ToDictionary(name => name, name => needed.Any(stage => stage.Name == name));
        return Liquid.Holds(flow.Condition!, variables, site.TimeZone, clock.GetUtcNow());
    }

    /// <summary>The stages that the request needs for the longest access that its diagram could give it now.</summary>
    public IReadOnlyList<PolicyStage> StagesOf(Run run)
    {
        if (run.Resource is not { Policy.Stages.Count: > 0 } resource)
        {
            return [];
        }

        // A length that cannot be worked out counts as endless, so that it skips no approval.
        var (periods, endless) = (new GrantPeriods(this, site, clock), new GrantPeriod(clock.GetUtcNow(), Until: null, Length: null));
        var needed = run.Process.Nodes.OfType<TaskNode>().Where(node => node.Activity == ActivityNames.Grant)
            .Select(node => periods.Preview(run, node) ?? endless).DefaultIfEmpty(endless)
            .SelectMany(period => resource.StagesFor(run.IsAutomatic, run.EarlierGrants, period.From, period.Until));
        return [.. resource.Policy.Stages.Intersect(needed)];
    }

    public IReadOnlyDictionary<string, string> InputsOf(Run run, TaskNode node) =>
        node.Inputs.Select(input => (input.Key, Value: Render(run, input.Value, forPeople: input.Key == MessageInput)))
            .Where(input => input.Value.Length > 0).ToDictionary();

    /// <summary>Works out when a timer is due. Null for a cycle with no repeats.</summary>
    public TimerSchedule? Plan(Run run, TimerDefinition timer)
    {
        try
        {
            return TimerSchedule.Plan(timer.Kind, Render(run, timer.Expression), clock.GetUtcNow(), site.TimeZone);
        }
        catch (FormatException error)
        {
            throw new StepFailedException(error.Message, error);
        }
    }

    public string Render(Run run, string template, bool forPeople = false)
    {
        try
        {
            return template.Contains('{')
                ? Liquid.Render(template, forPeople ? WordsOf(run) : VariablesOf(run), site.TimeZone, clock.GetUtcNow()).Trim()
                : template.Trim();
        }
        catch (ExpressionException error)
        {
            throw new StepFailedException(error.Message, error);
        }
    }

    private Values VariablesOf(Grant grant, bool superseded) => new()
    {
        ["from"] = grant.From,
        ["until"] = grant.Until,
        ["untilText"] = grant.Until is { } end ? site.FormatEnd(end) : null,
        ["hours"] = (grant.Until - grant.From)?.TotalHours,
        ["ended"] = grant.State == GrantState.Ended || grant.Until <= clock.GetUtcNow(),
        ["superseded"] = superseded,
    };
}

using Uar.Workflows.Model;
using Uar.Workflows.Policies;

namespace Uar.Workflows.Checking.Rules;

/// <summary>An automatic approval replaces only the first approval. Finds later approvals that its path skips as well.</summary>
internal sealed class SkippedApprovals() : Rule(RuleNames.SkippedApproval)
{
    public override IEnumerable<Finding> Check(ProcessModel process, Vocabulary vocabulary)
    {
        if (vocabulary.Resources.FirstOrDefault(each => each.ApprovesAutomatically || each.Policy?.Automatic.Count > 0) is not { } resource
            || process.Nodes.OfType<TaskNode>().FirstOrDefault(task => task.Activity == ActivityNames.AutomaticApproval) is not { } automatic)
        {
            return [];
        }

        IEnumerable<string> OnYes(string id)
        {
            var flows = process.Outgoing(id).ToLookup(flow => flow.Outcome);
            var isChoice = process.Find(id) is ExclusiveGateway && flows.Contains(Outcomes.Approved);
            return flows[Outcomes.Approved].Concat(isChoice ? [] : flows[null]).Select(flow => flow.Target);
        }

        var approvals = process.Nodes.OfType<UserTask>().Where(task => vocabulary.DeclarationOf(task)?.Approves == true).ToList();
        var reached = Graph.Search(process.Nodes.OfType<StartEvent>().Select(start => start.Id), OnYes);
        var further = Graph.Search(approvals.SelectMany(task => OnYes(task.Id)), OnYes);
        var grant = process.Nodes.OfType<TaskNode>()
            .FirstOrDefault(task => reached.ContainsKey(task.Id) && vocabulary.DeclarationOf(task)?.Grants == true);
        return
            from task in approvals
            where grant is not null && further.ContainsKey(task.Id) && !reached.ContainsKey(task.Id) && Who.StageIn(task.Approvers) is null
            let message = $"{Title(task)} is never asked when {Title(automatic)} approves, as it does for {resource.Title}. "
                + "Lead the automatic approval to where the first approval leads."
            select At(task, message).Along(process, reached.PathTo(grant!.Id));
    }
}

using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Activities.Approvals;

internal sealed class PolicyApproval(
    Addressees addressees, TaskMail mail, RunExpressions expressions, AutomaticDecisions automatic, OwnerDecisions owners)
    : Approval(addressees, mail, expressions, automatic)
{
    public override ActivityDeclaration Declaration => base.Declaration with
    {
        Name = ActivityNames.PolicyApproval,
        Title = "Policy approval",
        Help = "Asks whom the resource's policy needs: each stage in turn, else its approvers, or nobody for an automatic approval. "
            + "Its timers start again with each stage.",
        Effect = ActivityEffect.AsksStages,
        Inputs =
        [
            new(
                "approvers", InputKind.Approvers,
                "Who is always asked first, such as the sponsor. It also counts for a stage that is theirs."),
            .. HowToAsk,
        ],
    };

    public override string? Pass(Step step)
    {
        owners.Add(step);
        return base.Pass(step);
    }
}

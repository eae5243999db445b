using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Activities.Approvals;

internal class Approval(Addressees addressees, TaskMail mail, RunExpressions expressions, AutomaticDecisions automatic) : IUserActivity
{
    public virtual ActivityDeclaration Declaration => new(
        ActivityNames.Approval, "Approval", "Mails each approver a personal link, and waits for their answer.")
    {
        Effect = ActivityEffect.AsksApprovers,
        WaitsForPerson = true,
        Approves = true,
        Outcomes = [Outcomes.Approved, Outcomes.Rejected],
        Inputs =
        [
            new("approvers", InputKind.Approvers, "Who is asked. With stage:NAME, it fills that stage of the policy.") { Required = true },
            new("quorum", InputKind.Count, "How many people must approve; 1 if not given. Any other answer ends the step at once."),
            new("outcomes", InputKind.Outcomes, "Further answers, with commas between. They approve nothing."),
            .. HowToAsk,
        ],
    };

    protected static IReadOnlyList<InputDeclaration> HowToAsk { get; } =
    [
        new("requireSignIn", InputKind.Flag, "The link alone is not enough: the approver must also sign in."),
        new("notify", InputKind.Choice, "A mail for each task, or one a person for tasks that open together.")
        {
            Choices = ["each", "digest"],
        },
        new("confirmRequester", InputKind.Flag, "To approve, the approver types the requester's id, which is hidden from them."),
    ];

    public virtual string? Pass(Step step)
    {
        if (RoundOf(step) is not null)
        {
            return null;
        }

        var isAnswered = step.Token.Visit is not null || step.Run.Decisions.Exists(decision => decision.TokenId == step.Token.Id);
        return isAnswered ? Outcomes.Approved : automatic.Add(step).Outcome;
    }

    public async Task OpenAsync(Step step, HumanTask task, CancellationToken ct)
    {
        var round = RoundOf(step)!;
        Rounds.Describe(task, round, step);
        task.RequireSignIn = step.Flag("requireSignIn");
        task.ConfirmRequester = step.Flag("confirmRequester") && step.Token.Visit is null;
        step.Request.HidesRequester |= task.ConfirmRequester;
        task.Address(await addressees.OfAsync(step.Run, round.Approvers, ct));
        mail.Ask(step.Request, task);
    }

    private Round? RoundOf(Step step) => Rounds.Next(step, expressions.StagesOf(step.Run));
}

using System.Globalization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Activities.Approvals;

internal sealed class Approval(Addressees addressees, TaskMail mail) : IUserActivity
{
    public ActivityDeclaration Declaration => new("approval", "Approval", "Mails each approver a personal link, and waits for their answer.")
    {
        Effect = ActivityEffect.AsksApprovers,
        WaitsForPerson = true,
        Approves = true,
        Outcomes = [Outcomes.Approved, Outcomes.Rejected],
        Inputs =
        [
            new("approvers", InputKind.Approvers, "Who is asked.") { Required = true },
            new("quorum", InputKind.Count, "How many people must approve; 1 if not given. Any other answer ends the step at once."),
            new("outcomes", InputKind.Outcomes, "Further answers, with commas between. They approve nothing."),
            new("requireSignIn", InputKind.Flag, "The link alone is not enough: the approver must also sign in."),
            new("notify", InputKind.Choice, "A mail for each task, or one a person for tasks that open together.") { Choices = ["each", "digest"] },
            new("confirmRequester", InputKind.Flag, "To approve, the approver types the requester's id, which is hidden from them."),
        ],
    };

    public async Task OpenAsync(Step step, HumanTask task, CancellationToken ct)
    {
        var quorum = step.Input("quorum") ?? "1";
        task.Kind = TaskKind.Approval;
        task.Quorum = int.TryParse(quorum, CultureInfo.InvariantCulture, out var people) && people > 0
            ? people
            : throw new StepFailedException($"The quorum '{quorum}' is not a number of people.");
        task.RequireSignIn = step.Flag("requireSignIn");
        task.InDigest = step.Input("notify") == "digest";
        task.ConfirmRequester = step.Flag("confirmRequester");
        step.Request.HidesRequester |= task.ConfirmRequester;
        task.Address(await addressees.OfAsync(step.Run, step.Input("approvers") ?? "", ct));
        mail.Ask(step.Request, task);
    }
}

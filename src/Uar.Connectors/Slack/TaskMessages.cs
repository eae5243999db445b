using System.Text.Json.Nodes;
using Uar.Core;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Sponsorship;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Connectors.Slack;

/// <summary>Writes the message that shows an approval as it stands.</summary>
[Scoped]
internal sealed class TaskMessages(
    RunStore runs, RequestPresenter presenter, AccountPlanner planner, ExistingMemberships memberships, SiteSettings site)
{
    public const string Approve = "approve";
    public const string Reject = "reject";

    /// <summary>Why a click is not enough to answer this task; null when it is.</summary>
    public async Task<string?> WhyNoButtonsAsync(Run run, HumanTask task, CancellationToken ct) => task switch
    {
        { ConfirmRequester: true } => "This approval needs the requester's id to be typed in, so it cannot be answered in Slack.",
        _ when run.Request.HidesRequester => "The requester's id is still hidden, so this cannot be answered in Slack.",
        { RequireSignIn: true } => "This approval needs a sign-in, so it cannot be answered in Slack.",
        _ when Rounds.MayNeedPasskey(run, task) => "This approval needs a passkey, so it cannot be answered in Slack.",
        _ when run.Request.LinksProfile => "Approving would give an account an address, so it cannot be answered in Slack.",
        _ when AccountPlanner.AppliesTo(run) && (await planner.ProposeAsync(run.Request, ct)).ExistingId is not null =>
            "Approving would link an existing account, so it cannot be answered in Slack.",
        _ => null,
    };

    public async Task<JsonObject> WriteAsync(string taskId, CancellationToken ct)
    {
        var (run, task) = await runs.OfTaskAsync(taskId, ct);
        var title = $"{NameOf(run.Request)} asks for {run.Resource?.Name ?? run.Process.Name}";
        var url = $"{site.Url}/admin/requests/{run.Request.Id}";
        List<JsonNode> blocks = [Blocks.Header(task.Name), Blocks.Section(title)];
        if (task.State != TaskState.Open)
        {
            var end = EndOf(run, task);
            return Blocks.Message($"{title}. {end}", [.. blocks, Blocks.Section(end), Blocks.Link(url, "Open the request")]);
        }

        if (task.Quorum > 1)
        {
            var approvers = Deciders(run, task, Outcomes.Approved);
            var names = approvers.Count > 0 ? $": {string.Join(", ", approvers)}" : "";
            blocks.Add(Blocks.Section($"{approvers.Count} of {task.Quorum} have approved{names}."));
        }

        // The form's answers may hold the requester's id or address too, so a task without buttons shows none of them.
        if (await WhyNoButtonsAsync(run, task, ct) is { } why)
        {
            return Blocks.Message(title, [.. blocks, Blocks.Section(why), Blocks.Link(url, "Review and answer")]);
        }

        var details = await presenter.DetailAsync(run, ct);
        (string Label, string? Text)[] facts =
        [
            ("E-mail", run.Request.Email),
            ("Access", details.Period),
            ("Answer by", task.DeadlineAt is { } deadline ? site.Format(deadline) : null),
            .. details.Answers.Select(answer => (answer.Label, (string?)answer.Text)),
        ];
        var fields = facts.Where(fact => fact.Text is not null).Select(fact => $"{fact.Label}\n{fact.Text}").ToList();
        blocks.AddRange(fields.Count > 0 ? [Blocks.Fields(fields)] : []);
        if (await memberships.OfAsync(run, proposedId: null, ct) is [_, ..] groups)
        {
            var names = string.Join(", ", groups);
            blocks.Add(Blocks.Section($"They are in {names} already. Approving makes that membership end with this access."));
        }

        blocks.Add(Blocks.Actions(
            Blocks.Button("Approve", Approve, task.Id, "primary"), Blocks.Button("Reject", Reject, task.Id, "danger")));
        return Blocks.Message(title, [.. blocks, Blocks.Link(url, "Open the request")]);
    }

    private static string NameOf(Request request) => HiddenRequester.NameIsId(request) ? "Someone" : request.Name;

    private static List<string> Deciders(Run run, HumanTask task, string? outcome) =>
        [.. run.Decisions.Where(each => each.TaskId == task.Id && each.Outcome == outcome).Select(each => each.DeciderName)];

    private string EndOf(Run run, HumanTask task)
    {
        var (who, when) = (string.Join(", ", Deciders(run, task, task.Outcome)), site.Format(task.ClosedAt!.Value));
        return (task.State, task.Outcome) switch
        {
            (TaskState.Answered, Outcomes.Approved) => $"Approved by {who} on {when}.",
            (TaskState.Answered, Outcomes.Rejected) => $"Rejected by {who} on {when}.",
            (TaskState.Answered, var outcome) => $"{who} answered \"{outcome}\" on {when}.",
            (TaskState.TimedOut, _) => $"The time to answer ran out on {when}.",
            _ => "No answer is needed any more.",
        };
    }
}

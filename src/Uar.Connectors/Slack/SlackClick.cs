using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Connectors.Slack;

/// <summary>A verified click on Approve or Reject, or the reason that was typed after Reject.</summary>
[JobName("slack.click")]
public sealed record SlackClick(string TaskId, string UserId, bool Approves) : IJob
{
    public string? RequestId { get; init; }

    public string? Channel { get; init; }

    public string? ResponseUrl { get; init; }

    /// <summary>Lets us open a modal, once and within three seconds.</summary>
    public string? TriggerId { get; init; }

    public string? Reason { get; init; }

    string IJob.Queue => Queues.Slack;
}

internal sealed class SlackClickHandler(
    UnitOfWork work,
    SlackSettings slack,
    SlackApi api,
    PersonStore persons,
    Caller caller,
    Gate gate,
    TaskAccess access,
    TaskMessages messages,
    DecideTask decide) : JobHandler<SlackClick>
{
    protected override async Task RunAsync(SlackClick job, CancellationToken ct)
    {
        if (slack.Bot is null || (job is { Approves: false, TriggerId: { } trigger } && await AskForReasonAsync(trigger, job, ct)))
        {
            return;
        }

        caller.Channel = Channels.Slack;
        try
        {
            if (await IdentifyAsync(job, ct))
            {
                await work.RunAsync(() => DecideAsync(job, ct), ct);
            }
        }
        catch (RefusalException refusal) when (refusal.Kind != RefusalKind.Unavailable)
        {
            await work.RunAsync(() => Tell(job, refusal.Message), ct);
        }
    }

    protected override Task<FailedJob?> GiveUpAsync(SlackClick job, Exception error, CancellationToken ct)
    {
        if (error is StepFailedException)
        {
            Tell(job, "Your answer could not be recorded. Please open the request and answer there.");
        }

        return Task.FromResult<FailedJob?>(new FailedJob("An answer from Slack could not be recorded"));
    }

    /// <returns>False when Slack will not show the form.</returns>
    private async Task<bool> AskForReasonAsync(string trigger, SlackClick job, CancellationToken ct)
    {
        try
        {
            await api.OpenViewAsync(trigger, ReasonForm.For(job), ct);
            return true;
        }
        catch (Exception error) when (error is SlackRefusedException or OutageException)
        {
            // This error means that an earlier run of this job has shown the form.
            return error is SlackRefusedException { Error: "exchanged_trigger_id" };
        }
    }

    /// <returns>False for a user who has yet to be linked to a person. They are told how.</returns>
    private async Task<bool> IdentifyAsync(SlackClick job, CancellationToken ct)
    {
        const string Why = "Only members of this workspace with a confirmed address can answer here. Open the request and sign in.";
        var address = await api.AddressOfAsync(job.UserId, ct)
            ?? throw await gate.DenyAsync(Actions.Decide, new Target(Kinds.Task, job.TaskId), Why, ct);
        var identity = Identity.OfSubject($"{Identity.Slack} {await api.WorkspaceAsync(ct)}", job.UserId);
        if (await persons.FindAsync(identity, ct) is { } person)
        {
            caller.Identify(person.Username, person.DirectoryId ?? person.Id);
            return true;
        }

        const string First = "That has not counted yet. Sign in once to link your Slack user, and then press the button again.";
        await work.RunAsync(() => Tell(job, First, new LinkOrder(LinkPurpose.Slack, identity, address)), ct);
        return false;
    }

    private async Task DecideAsync(SlackClick job, CancellationToken ct)
    {
        // What the task needs may have changed since its buttons were posted.
        var opened = await access.OpenAsync(job.TaskId, ct);
        if (await messages.WhyNoButtonsAsync(opened.Run, opened.Task, ct) is { } why)
        {
            throw await gate.DenyAsync(Actions.Decide, new Target(Kinds.Task, job.TaskId), $"{why} Open the request instead.", ct);
        }

        var answer = job.Approves
            ? new Answer(Outcomes.Approved)
            : new Answer(Outcomes.Rejected, job.Reason ?? ReasonForm.DefaultReason) { IsStaffNote = job.Reason is null };
        await decide.RunAsync(job.TaskId, answer, ct);
    }

    private void Tell(SlackClick job, string text, LinkOrder? link = null) =>
        work.Enqueue(new SlackWhisper(job.UserId, job.Channel, job.ResponseUrl, text, job.RequestId) { Link = link });
}

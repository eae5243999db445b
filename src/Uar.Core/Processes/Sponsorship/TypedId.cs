using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Incidents;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Sponsorship;

/// <summary>Checks the requester's id, which an approver types to prove that the two are in touch.</summary>
[Scoped]
public sealed class TypedId(UnitOfWork work, IncidentLog incidents, RequestHistory history, AuditLog audit)
{
    public const string Field = "requesterId";
    public const int MostTries = 5;

    public static bool IsLocked(HumanTask task) => task.WrongTries >= MostTries;

    /// <summary>Refuses a missing or wrong id. Call it before anything else is changed, because a wrong try is committed.</summary>
    public async Task RequireAsync(Run run, HumanTask task, Principal decider, string? typed, CancellationToken ct)
    {
        if (!task.ConfirmRequester)
        {
            return;
        }

        var request = run.Request;
        var (id, what) = request.RequesterId is null ? (request.Email, "e-mail address") : (request.Username, "username");
        var name = HiddenRequester.NameIsId(request) ? "the requester" : request.Name;
        if (string.IsNullOrWhiteSpace(typed))
        {
            throw RefusalException.Invalid(Field, $"To approve, type the {what} of {name}. Ask them if you do not know it.");
        }

        if (typed.Trim().Equals(id, StringComparison.OrdinalIgnoreCase))
        {
            return;
        }

        // An admin can read the id anyway, so their wrong try is not counted.
        var message = $"That is not the {what} of {name}.";
        if (decider.IsAdmin)
        {
            throw RefusalException.Invalid(Field, message);
        }

        await CountAsync(run, task, decider, ct);
        message += (MostTries - task.WrongTries) switch
        {
            0 => " This approval is now locked, and the admins have been told.",
            1 => " You have 1 try left.",
            var left => $" You have {left} tries left.",
        };
        throw new CountedRefusalException(message) { Errors = new Dictionary<string, string> { [Field] = message } };
    }

    private async Task CountAsync(Run run, HumanTask task, Principal decider, CancellationToken ct)
    {
        // Forces a conflict between concurrent tries, so that each of them is counted.
        run.Instance.Touch();
        var tries = ++task.WrongTries;
        history.AddAt(run.Instance, task.ElementId, HistoryKind.Change, $"Wrong id typed: try {tries} of {MostTries}", decider.Username);
        audit.Record(IsLocked(task) ? "task.locked" : "task.wrong_id", run.Request.Target, new { taskId = task.Id, tries });
        if (!IsLocked(task))
        {
            return;
        }

        await incidents.RaiseAsync(
            QueuedJob.Of(new UnlockTask(task.Id, run.Request.Id)),
            new FailedJob($"\"{task.Name}\" is locked", run.Instance.Id, task.TokenId),
            $"The requester's id was typed wrongly {MostTries} times, last by {decider.Username}. Retry to unlock it for {MostTries} "
            + "new tries, or answer it yourself on the request's page.",
            retrying: false,
            ct);
        work.Enqueue(new MailAudience([Audience.Role(Roles.Admin)], "approval-locked", run.Request.Id));
    }
}

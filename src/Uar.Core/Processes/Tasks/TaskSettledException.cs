using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Sponsorship;

namespace Uar.Core.Processes.Tasks;

/// <summary>The task takes no answer from the caller any more. The message says what happened, by whom and when.</summary>
public sealed class TaskSettledException(string message, Run run, HumanTask task, KnownPerson caller)
    : RefusalException(RefusalKind.Conflict, message)
{
    public string RequestId { get; } = run.Request.Id;

    public string Requester { get; } = HiddenRequester.NameOf(run.Request);

    public string Subject { get; } = run.Resource?.Name ?? run.Process.Name;

    public string Stage { get; } = task.Name;

    public string RequestStatus { get; } = run.Request.Status;

    public bool AnsweredByCaller { get; } = run.Decisions.Exists(decision => decision.TaskId == task.Id && caller.Is(decision.DeciderId));
}

using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Activities.Mail;

internal sealed class VerifyEmail(TaskMail mail) : IUserActivity
{
    public ActivityDeclaration Declaration => new(
        "email.verify", "Confirm e-mail address", "Mails the requester a link, and waits until they confirm.")
    {
        Effect = ActivityEffect.AsksRequester,
        WaitsForPerson = true,
    };

    /// <summary>Skips the confirmation for an extension, whose requester is signed in and has typed no address.</summary>
    public string? Pass(Step step) => step.Request.ExtendsGrantId is null ? null : "signed in";

    public Task OpenAsync(Step step, HumanTask task, CancellationToken ct)
    {
        task.Kind = step.Request.Email is null
            ? throw new StepFailedException("The requester has no e-mail address.")
            : TaskKind.Verification;
        mail.Ask(step.Request, task);
        return Task.CompletedTask;
    }
}

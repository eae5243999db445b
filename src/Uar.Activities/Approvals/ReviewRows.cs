using Uar.Core.People.Identities;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Activities.Approvals;

internal sealed class ReviewRows(TaskMail mail) : IUserActivity
{
    public ActivityDeclaration Declaration => new(
        ActivityNames.Review,
        "Keep or end",
        "Mails a review's reviewers, and waits until they have answered each of their rows. The first step of a review's workflow.")
    {
        Effect = ActivityEffect.AsksReviewers,
        WaitsForPerson = true,
    };

    /// <summary>Asks the reviewers of the run's first task, whom the review itself sets after that task has opened.</summary>
    public Task OpenAsync(Step step, HumanTask task, CancellationToken ct)
    {
        task.Kind = step.Request.ReviewId is null
            ? throw new StepFailedException("Only a review has rows to keep or end.")
            : TaskKind.Approval;
        task.InDigest = true;
        task.Address(
            step.Run.Tasks.Take(1).SelectMany(first => first.Audiences).Select(each => new NamedAudience(each.Name, each.Written)));
        mail.Ask(step.Request, task);
        return Task.CompletedTask;
    }
}

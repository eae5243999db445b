using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Activities.Approvals;

internal sealed class RemindOfTask(TaskMail mail, TimeProvider clock) : IServiceActivity
{
    // Timers that fell due while Uar was down all fire within moments of its start, and should make one mail.
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMinutes(1);

    public ActivityDeclaration Declaration => new(
        "task.remind", "Remind",
        "Mails a new link to those who have not answered the task whose timer leads here. After the task, it does nothing.")
    {
        Effect = ActivityEffect.Reminds,
    };

    public Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        var now = clock.GetUtcNow();
        var tasks = step.Run.Tasks.Where(task => (step.Token.Origin ?? task.TokenId) == task.TokenId);
        foreach (var task in tasks.Where(task => task.IsOpenAt(now) && !(task.RemindedAt > now - ShortestPause)))
        {
            task.RemindedAt = now;
            mail.Ask(step.Request, task, isReminder: true);
        }

        return Step.Done;
    }
}

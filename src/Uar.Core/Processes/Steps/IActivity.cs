using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Steps;

/// <summary>A step that a workflow can use. One class of one of the three kinds below is all that a new activity needs.</summary>
public interface IActivity
{
    ActivityDeclaration Declaration { get; }
}

/// <summary>For a service task. Its changes commit together with the token's move.</summary>
public interface IServiceActivity : IActivity
{
    /// <summary>
    /// The queue of the outside system that the activity calls; the activity must then be safe to repeat. Null if it calls none: it then
    /// runs in the transaction of the step before it.
    /// </summary>
    string? QueueOf(Step step) => null;

    /// <returns>One of the declared outcomes, or null.</returns>
    /// <exception cref="StepFailedException">Thrown before changing anything, when trying again would not help.</exception>
    Task<string?> RunAsync(Step step, CancellationToken ct);
}

/// <summary>For a user task.</summary>
public interface IUserActivity : IActivity
{
    /// <returns>The outcome when nobody has to be asked; otherwise null.</returns>
    string? Pass(Step step) => null;

    /// <summary>Says who may answer the new task, and queues the mail that asks them.</summary>
    Task OpenAsync(Step step, HumanTask task, CancellationToken ct);
}

/// <summary>For the first service task of a form. It runs inside the submission, before anything is stored.</summary>
public interface IScreeningActivity : IActivity
{
    /// <exception cref="RefusalException">The submission is refused.</exception>
    Task ScreenAsync(string? humanToken, CancellationToken ct);
}


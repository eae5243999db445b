namespace Uar.Core.Processes.Tasks;

/// <summary>Mirrors tasks in another system, such as Slack. It is called inside the unit of work, so it may only queue jobs.</summary>
public interface ITaskWatcher
{
    void Opened(HumanTask task);

    /// <summary>The task has closed, or has an answer that leaves it open.</summary>
    void Changed(HumanTask task);
}

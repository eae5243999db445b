namespace Uar.Core.People.Accounts;

/// <summary>
/// Lets this node change one directory account at a time. Between a write to the directory and its commit, another sync would take
/// that write for somebody else's and undo it, or refuse to go on. Across nodes, the account's revision puts that right afterwards.
/// </summary>
public sealed class AccountLock
{
    private readonly Dictionary<string, Task> _lastInLine = [];

    /// <summary>Changes run in the order in which they were asked for.</summary>
    public async Task RunAsync(string accountId, Func<Task> change)
    {
        var own = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task before;
        lock (_lastInLine)
        {
            before = _lastInLine.GetValueOrDefault(accountId, Task.CompletedTask);
            _lastInLine[accountId] = own.Task;
        }

        try
        {
            await before;
            await change();
        }
        finally
        {
            lock (_lastInLine)
            {
                if (_lastInLine[accountId] == own.Task)
                {
                    _lastInLine.Remove(accountId);
                }
            }

            own.SetResult();
        }
    }
}

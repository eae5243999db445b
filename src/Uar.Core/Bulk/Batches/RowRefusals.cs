using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>
/// Lets one row of a step fail without the others. A refused row may have changed things already, so the step's transaction is rolled back
/// and run again, this time only up to that row.
/// </summary>
[Scoped]
internal sealed class RowRefusals(UnitOfWork work)
{
    private readonly Dictionary<string, string> _byRow = [];

    public bool AreNone => _byRow.Count == 0;

    /// <summary>True for an error that is the row's own fault. After any other error, the whole step is retried.</summary>
    public static bool IsRefusal(Exception error) => error is StepFailedException or (RefusalException and not OutageException);

    public async Task<T> RunAsync<T>(Func<Task<T>> step, CancellationToken ct)
    {
        while (true)
        {
            try
            {
                return await work.RunAsync(step, ct);
            }
            catch (RowRefusedException refusal)
            {
                _byRow[refusal.RowId] = refusal.Message;
            }
        }
    }

    /// <summary>
    /// Processes the rows up to the first one that was refused, and fails that one. Call it inside <see cref="RunAsync{T}"/>.
    /// </summary>
    public async Task ForEachAsync(IEnumerable<BatchRow> rows, Func<BatchRow, Task> take, Func<BatchRow, string, Task> fail)
    {
        foreach (var row in rows)
        {
            if (_byRow.TryGetValue(row.Id, out var cause))
            {
                await fail(row, cause);
                return;
            }

            try
            {
                await take(row);
            }
            catch (Exception error) when (IsRefusal(error))
            {
                throw new RowRefusedException(row.Id, error.Message);
            }
        }
    }

    private sealed class RowRefusedException(string rowId, string message) : Exception(message)
    {
        public string RowId => rowId;
    }
}

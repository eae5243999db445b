using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.Batches;

/// <summary>
/// Lets one row of a step fail alone. The row may have changed things before it was refused, so the whole step is dropped and taken
/// again, this time up to that row.
/// </summary>
[Scoped]
internal sealed class RowRefusals(UnitOfWork work)
{
    private readonly Dictionary<string, string> _byRow = [];

    public bool AreNone => _byRow.Count == 0;

    /// <summary>Any other error is not the row's fault, and the step is tried again.</summary>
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

    /// <summary>Inside such a step.</summary>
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

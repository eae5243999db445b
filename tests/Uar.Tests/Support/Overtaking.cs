using System.Data.Common;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Storage;

namespace Uar.Tests.Support;

/// <summary>
/// A race without luck: one call commits while copies of another wait, one before each of its reads and one before its save.
/// For PostgreSQL only, as a save on SQLite already holds the writers' turn where it could be paused.
/// </summary>
public sealed class Overtaking : DbCommandInterceptor, ISaveChangesInterceptor, IDbTransactionInterceptor
{
    private readonly HttpContextAccessor _http = new();
    private Pause? _next;

    public void AddTo(IServiceCollection services) => services.ConfigureDbContext<UarDb>(options => options.AddInterceptors(this));

    /// <summary>No other call may be under way. The copies go on one by one, the furthest first.</summary>
    /// <param name="onlyAtSave">One copy, for a call with more reads than there are connections: each copy that waits holds one.</param>
    public async Task<(Reply Winner, IReadOnlyList<Reply> Overtaken)> RaceAsync(
        Func<Task<Reply>> winner, Func<Task<Reply>> overtaken, bool onlyAtSave = false)
    {
        Stack<(Pause Pause, Task<Reply> Call)> copies = [];
        try
        {
            while (!copies.TryPeek(out var last) || !(last.Pause.IsAtSave || last.Call.IsCompleted))
            {
                var pause = _next = new Pause(reads: onlyAtSave ? int.MaxValue : copies.Count);
                copies.Push((pause, overtaken()));
                await Task.WhenAny(pause.Reached.Task, copies.Peek().Call);
            }

            _next = null;
            var (won, replies) = (await winner(), new List<Reply>());
            foreach (var (pause, call) in copies)
            {
                pause.Over.SetResult();
                replies.Add(await call);
            }

            return (won, replies);
        }
        finally
        {
            _next = null;
            copies.ToList().ForEach(copy => copy.Pause.Over.TrySetResult());
        }
    }

    public override async ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
        DbCommand command, CommandEventData eventData, InterceptionResult<DbDataReader> result,
        CancellationToken cancellationToken = default)
    {
        await PauseAsync(eventData.Context, atSave: false);
        return result;
    }

    public async ValueTask<InterceptionResult<int>> SavingChangesAsync(
        DbContextEventData eventData, InterceptionResult<int> result, CancellationToken cancellationToken = default)
    {
        await PauseAsync(eventData.Context, atSave: true);
        return result;
    }

    public async ValueTask<InterceptionResult<DbTransaction>> TransactionStartingAsync(
        DbConnection connection,
        TransactionStartingEventData eventData,
        InterceptionResult<DbTransaction> result,
        CancellationToken cancellationToken = default)
    {
        await PauseAsync(eventData.Context, atSave: true);
        return result;
    }

    private Task PauseAsync(DbContext? db, bool atSave)
    {
        // A copy that waited inside a transaction would keep the winner from writing.
        if (_http.HttpContext is not { } call || db?.Database.CurrentTransaction is not null)
        {
            return Task.CompletedTask;
        }

        call.Items.TryAdd(this, _next);
        return (call.Items[this] as Pause)?.PassAsync(atSave) ?? Task.CompletedTask;
    }

    private sealed class Pause(int reads)
    {
        public TaskCompletionSource Reached { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public TaskCompletionSource Over { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public bool IsAtSave { get; private set; }

        public Task PassAsync(bool atSave)
        {
            if (Reached.Task.IsCompleted || (!atSave && reads-- > 0))
            {
                return Task.CompletedTask;
            }

            IsAtSave = atSave;
            Reached.SetResult();
            return Over.Task;
        }
    }
}

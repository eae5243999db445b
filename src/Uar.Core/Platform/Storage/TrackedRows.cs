using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// A context's loaded and added rows, by type. EF walks all rows of all types at each look, which a step for many people cannot afford.
/// </summary>
internal sealed class TrackedRows : IDisposable
{
    private readonly Dictionary<Type, List<object>> _byType = [];
    private readonly ChangeTracker _tracker;

    public TrackedRows(ChangeTracker tracker)
    {
        _tracker = tracker;
        tracker.Tracked += Follow;
        tracker.StateChanged += Follow;
    }

    public List<T> Of<T>()
        where T : class
    {
        if (!_byType.TryGetValue(typeof(T), out var rows))
        {
            var detects = _tracker.AutoDetectChangesEnabled;
            _tracker.AutoDetectChangesEnabled = false;
            _byType[typeof(T)] = rows = [.. _tracker.Entries<T>().Where(entry => IsThere(entry.State)).Select(entry => entry.Entity)];
            _tracker.AutoDetectChangesEnabled = detects;
        }

        return rows.ConvertAll(row => (T)row);
    }

    public void Dispose()
    {
        _tracker.Tracked -= Follow;
        _tracker.StateChanged -= Follow;
    }

    private static bool IsThere(EntityState state) => state is not (EntityState.Deleted or EntityState.Detached);

    private void Follow(object? sender, EntityEntryEventArgs change)
    {
        var (row, isThere) = (change.Entry.Entity, IsThere(change.Entry.State));
        if (isThere == (change is EntityStateChangedEventArgs { OldState: var old } && IsThere(old)))
        {
            return;
        }

        foreach (var (_, rows) in _byType.Where(each => each.Key.IsInstanceOfType(row)))
        {
            if (isThere)
            {
                rows.Add(row);
            }
            else
            {
                rows.Remove(row);
            }
        }
    }
}

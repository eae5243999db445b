using System.Collections.Concurrent;
using System.Diagnostics;

namespace Uar.Connectors;

/// <summary>Open connections that wait for their next use.</summary>
/// <param name="longestRest">
/// How long a connection may be idle and still be reused. Servers and firewalls drop idle connections silently.
/// </param>
internal sealed class IdleConnections<T>(TimeSpan longestRest) : IDisposable
    where T : class, IDisposable
{
    private readonly ConcurrentStack<(T Connection, long Since)> _idle = new();
    private volatile bool _disposed;

    public T? Take()
    {
        while (_idle.TryPop(out var entry))
        {
            if (Stopwatch.GetElapsedTime(entry.Since) < longestRest)
            {
                return entry.Connection;
            }

            entry.Connection.Dispose();
        }

        return null;
    }

    public void Return(T connection)
    {
        _idle.Push((connection, Stopwatch.GetTimestamp()));
        if (_disposed)
        {
            Clear();
        }
    }

    public void Clear()
    {
        while (_idle.TryPop(out var entry))
        {
            entry.Connection.Dispose();
        }
    }

    public void Dispose()
    {
        _disposed = true;
        Clear();
    }
}

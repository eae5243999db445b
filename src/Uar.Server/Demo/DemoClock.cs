using System.Globalization;
using Uar.Server.Hosting;

namespace Uar.Server.Demo;

/// <summary>The real time plus an offset that only grows, and that a restart keeps.</summary>
public sealed class DemoClock : TimeProvider
{
    private const string FileName = "clock-offset";

    private readonly DataFolder _data;
    private readonly Lock _moving = new();
    private long _offsetTicks;

    public DemoClock(DataFolder data)
    {
        _data = data;
        _offsetTicks = TimeSpan.TryParse(data.Read(FileName), CultureInfo.InvariantCulture, out var offset) ? offset.Ticks : 0;
    }

    /// <summary>How far the demo is ahead of the real time.</summary>
    public TimeSpan Offset => TimeSpan.FromTicks(Interlocked.Read(ref _offsetTicks));

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Offset;

    /// <summary>Only moves the clock. <see cref="AdvanceDemoClock"/> also keeps sessions alive and runs what fell due.</summary>
    public void Advance(TimeSpan step)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(step, TimeSpan.Zero);
        lock (_moving)
        {
            var offset = Offset + step;
            _data.Write(FileName, offset.ToString("c"));
            Interlocked.Exchange(ref _offsetTicks, offset.Ticks);
        }
    }
}

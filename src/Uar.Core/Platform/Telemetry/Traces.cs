using System.Diagnostics;

namespace Uar.Core.Platform.Telemetry;

/// <summary>Uar's own spans. They name what was done and never the data, which may hold a password or a link.</summary>
public static class Traces
{
    public const string Name = "Uar";

    private static readonly ActivitySource Source = new(Name);

    /// <summary>One try of a job, in the trace that queued it.</summary>
    public static Activity? StartJob(string name, string? parentId)
    {
        // A queue's worker may have inherited the span of whichever request woke it first.
        Activity.Current = null;
        return Source.StartActivity($"job {name}", ActivityKind.Consumer, parentId);
    }

    /// <summary>A call to an outside system.</summary>
    public static async Task<T> CallAsync<T>(string name, Func<Task<T>> call)
    {
        using var span = Source.StartActivity(name, ActivityKind.Client);
        try
        {
            return await call();
        }
        catch (Exception error)
        {
            span.Fail(error);
            throw;
        }
    }

    public static Task CallAsync(string name, Func<Task> call) => CallAsync(name, async () =>
    {
        await call();
        return true;
    });

    /// <summary>Marks the span as failed. It records only the exception's type, as the message may quote sensitive data.</summary>
    public static void Fail(this Activity? span, Exception error) =>
        span?.SetStatus(ActivityStatusCode.Error).SetTag("error.type", error.GetType().Name);
}

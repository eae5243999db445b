using System.Reflection;
using System.Text.Json.Serialization;
using Uar.Core.Platform.Storage;
using Wolverine.Attributes;

namespace Uar.Core.Platform.Jobs;

/// <summary>Work for after the commit. It is stored as JSON and done at least once, so it must be safe to repeat.</summary>
public interface IJob
{
    string Queue { get; }

    /// <summary>The request that an incident of this job is shown with.</summary>
    string? RequestId { get; }

    /// <summary>True when the job may go to the slower bulk queue if bulk work queued it.</summary>
    bool CanWait => Queue == Queues.Mail;

    /// <summary>True when its handler can run many at once. Such jobs from one step are then queued as one message.</summary>
    bool IsBatchable => false;
}

/// <summary>The name under which jobs of this type are stored in the queues. Part of the stored format.</summary>
[AttributeUsage(AttributeTargets.Class)]
public sealed class JobNameAttribute(string name) : Attribute
{
    public string Name { get; } = name;

    public static string Of(Type job) =>
        job.GetCustomAttribute<JobNameAttribute>()?.Name ?? throw new InvalidOperationException($"{job.Name} needs a [JobName].");
}

/// <summary>The envelope of every job, and Wolverine's only message type. Its one hand-written handler needs no generated code.</summary>
/// <param name="Resumed">True when an admin retried the job's incident.</param>
[MessageIdentity("uar.job")]
public sealed record QueuedJob(string Id, string Name, string Queue, string? RequestId, string Payload, bool Resumed = false) : IJob
{
    /// <summary>True when bulk work queued the job. The jobs that it queues in turn count as bulk work too.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsBulk { get; init; }

    /// <summary>True when the payload is a list of jobs.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsList { get; init; }

    /// <param name="jobs">All of one type.</param>
    public static QueuedJob OfList(IReadOnlyList<IJob> jobs, string queue) =>
        new(Ids.New(), JobNameAttribute.Of(jobs[0].GetType()), queue, RequestId: null, StoredJson.Write(jobs.Cast<object>().ToList()))
        {
            IsList = true,
        };

    public static QueuedJob Of(IJob job) =>
        new(Ids.New(), JobNameAttribute.Of(job.GetType()), job.Queue, job.RequestId, StoredJson.Write(job));
}

/// <summary>Each outside system has its own queue, so that one outage starves no other.</summary>
public static class Queues
{
    public const string Audit = "audit";
    public const string Directory = "directory";
    public const string Http = "http";
    public const string Mail = "mail";
    public const string Slack = "slack";
    public const string Steps = "steps";

    public static IReadOnlyList<string> All(IEnumerable<string> targets) =>
        [Audit, Directory, Http, Mail, Slack, Steps, .. targets.Select(OfTarget)];

    /// <summary>A target's own queue, so that a slow target delays no other.</summary>
    public static string OfTarget(string key) => $"target-{key}";

    /// <summary>The separate queue for bulk mail and bulk changes to a target, so that a single job never waits behind a batch.</summary>
    public static string ForBulk(string queue) => queue == Mail
        || queue.StartsWith(OfTarget(""), StringComparison.Ordinal) ? $"{queue}.bulk" : queue;

    /// <summary>
    /// A target's queue for bulk removals. They do not wait behind bulk grants, and single removals do not wait behind them.
    /// </summary>
    public static string ForRemovals(string queue) =>
        queue.StartsWith(OfTarget(""), StringComparison.Ordinal) ? $"{queue}.removals" : queue;

    public static Uri AddressOf(string queue) => new($"local://{queue}");
}

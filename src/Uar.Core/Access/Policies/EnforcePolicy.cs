using Uar.Core.Platform.Jobs;

namespace Uar.Core.Access.Policies;

/// <summary>
/// Ends the grants of a resource that its policy no longer allows: after a change of the policy, or of one person's access.
/// </summary>
/// <param name="PersonId">Null for all its holders.</param>
/// <param name="IsConfirmed">True when an admin has seen who would lose it.</param>
[JobName("policy.enforce")]
public sealed record EnforcePolicy(string ResourceKey, string? PersonId = null, bool IsConfirmed = false) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class EnforcePolicyHandler(PolicyEnforcer enforcer) : JobHandler<EnforcePolicy>
{
    /// <summary>Problems that need an admin are ignored here: each reconciliation finds them again, and reports them.</summary>
    protected override Task RunAsync(EnforcePolicy job, CancellationToken ct) => job.PersonId is { } personId
        ? enforcer.EnforceAsync(job.ResourceKey, personId, ct)
        : enforcer.EnforceAsync(job.ResourceKey, job.IsConfirmed, ct);

    protected override Task<FailedJob?> GiveUpAsync(EnforcePolicy job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(
            new FailedJob($"The grants of '{job.ResourceKey}' could not be held against its policy") { MustSucceed = true });
}

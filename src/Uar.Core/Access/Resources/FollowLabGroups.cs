using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;

namespace Uar.Core.Access.Resources;

/// <summary>Updates the shipped resources and their grants to the groups that the settings name, with the usual checks on groups.</summary>
[JobName("resources.follow-settings")]
public sealed record FollowLabGroups : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class FollowLabGroupsHandler(ShippedResources shipped) : JobHandler<FollowLabGroups>
{
    protected override async Task RunAsync(FollowLabGroups job, CancellationToken ct)
    {
        try
        {
            await shipped.FollowSettingsAsync(ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            throw new StepFailedException(refusal.Message, refusal);
        }
    }

    protected override Task<FailedJob?> GiveUpAsync(FollowLabGroups job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("The labs do not have the groups that the settings name"));
}

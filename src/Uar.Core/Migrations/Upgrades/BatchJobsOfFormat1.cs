using Uar.Core.Platform.Jobs;

namespace Uar.Core.Migrations.Upgrades;

// Jobs of the separate bulk runners of release 0.1.0. The migration has turned their work into batches, so they do nothing.

[JobName("lifecycle.run")]
internal sealed record RunAction : FormerRunnerJob;

[JobName("directory.plan-sync")]
internal sealed record PlanSync : FormerRunnerJob;

[JobName("directory.apply-sync")]
internal sealed record ApplySync : FormerRunnerJob;

[JobName("vpn.propose-matches")]
internal sealed record ProposeMatches : FormerRunnerJob;

[JobName("vpn.make-records")]
internal sealed record MakeImportRecords : FormerRunnerJob;

internal abstract record FormerRunnerJob : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class RunActionHandler : TakenOverHandler<RunAction>;

internal sealed class PlanSyncHandler : TakenOverHandler<PlanSync>;

internal sealed class ApplySyncHandler : TakenOverHandler<ApplySync>;

internal sealed class ProposeMatchesHandler : TakenOverHandler<ProposeMatches>;

internal sealed class MakeImportRecordsHandler : TakenOverHandler<MakeImportRecords>;

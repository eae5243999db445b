using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.DirectoryAccess;
using Uar.Core.Provisioning.Reconciliation;

namespace Uar.Core.Migrations.Upgrades;

// Jobs that release 0.1.0 may have left in its queues and incidents. Nothing queues them any more.
/// <param name="FormerGroups">Groups that a grant gave when the job was queued, and may give no longer. Only the job knows them.</param>
[JobName("account.sync")]
internal sealed record SyncAccount(string AccountId, string? RequestId, IReadOnlyList<string>? FormerGroups = null) : IJob
{
    string IJob.Queue => Queues.Directory;
}

[JobName("directory.remove-member")]
internal sealed record RemoveMember(string? RequestId = null) : IJob
{
    string IJob.Queue => Queues.Directory;
}

[JobName("endpoint.call")]
internal sealed record CallEndpoint(string? RequestId) : IJob
{
    string IJob.Queue => Queues.Http;
}

internal sealed class SyncAccountHandler(UarDb db, UnitOfWork work, ExtraMembers extras, AccountIntents accounts, Intents intents)
    : JobHandler<SyncAccount>
{
    protected override Task RunAsync(SyncAccount job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var account = await db.Accounts.SingleAsync(each => each.Id == job.AccountId, ct);
            if (await db.People.SingleOrDefaultAsync(each => each.DirectoryId == account.DirectoryId, ct) is not { } person)
            {
                return;
            }

            foreach (var group in job.FormerGroups ?? [])
            {
                await extras.RemoveAsync(person, account.DirectoryId, group, ct);
            }

            await intents.LoadAsync(person.Id, requestId: null, ct);
            await accounts.FollowAsync(person, changed: null, ct);
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(SyncAccount job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(
            new FailedJob("A change to the directory from before the upgrade could not be taken over") { MustSucceed = true });
}

/// <summary>Ignores a job from release 0.1.0, because the upgrade has turned its work into an assignment or a batch.</summary>
internal abstract class TakenOverHandler<TJob> : JobHandler<TJob>
    where TJob : IJob
{
    protected override Task RunAsync(TJob job, CancellationToken ct) => Task.CompletedTask;

    protected override Task<FailedJob?> GiveUpAsync(TJob job, Exception error, CancellationToken ct) => Task.FromResult<FailedJob?>(null);
}

internal sealed class RemoveMemberHandler : TakenOverHandler<RemoveMember>;

internal sealed class CallEndpointHandler : TakenOverHandler<CallEndpoint>;

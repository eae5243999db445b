using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Tasks;
using Uar.Core.Provisioning.DirectoryAccess;

namespace Uar.Core.Processes.Definitions;

/// <summary>
/// Resolves the usernames in a new workflow version to people, and new groups to their ids, before anyone can rename them.
/// </summary>
[JobName("names.tie")]
public sealed record TieNames(string? VersionId) : IJob
{
    string IJob.Queue => Queues.Directory;

    string? IJob.RequestId => null;
}

internal sealed class TieNamesHandler(UarDb db, UnitOfWork work, DefinitionStore definitions, Addressees addressees, DirectoryGroups groups)
    : JobHandler<TieNames>
{
    protected override async Task RunAsync(TieNames job, CancellationToken ct)
    {
        foreach (var username in job.VersionId is null ? [] : NamedPerson.UsernamesIn((await definitions.GetAsync(job.VersionId, ct)).Process))
        {
            await work.RunAsync(() => addressees.PersonInVersionAsync(job.VersionId!, username, ct), ct);
        }

        var unbound = await db.Entitlements.AsNoTracking().Where(each => each.ExternalId == null).ToListAsync(ct);
        foreach (var entitlement in unbound.Where(each => each.IsGroup))
        {
            await groups.FollowAsync(entitlement, ct);
        }
    }

    protected override Task<FailedJob?> GiveUpAsync(TieNames job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("New names of people and groups could not be looked up in the directory"));
}

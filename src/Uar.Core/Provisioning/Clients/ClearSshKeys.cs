using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;
using Uar.Core.Provisioning.Targets;

namespace Uar.Core.Provisioning.Clients;

/// <summary>Removes a person's SSH keys from an account that Uar has stopped managing, as no assignment would do so later.</summary>
[JobName("target.clear-ssh-keys")]
public sealed record ClearSshKeys(string PersonId, string Target) : IJob
{
    string IJob.Queue => Queues.OfTarget(Target);
    string? IJob.RequestId => null;
    bool IJob.CanWait => true;
}

internal sealed class ClearSshKeysHandler(UarDb db, UnitOfWork work, Locks locks, Connectors connectors, AuditLog audit)
    : JobHandler<ClearSshKeys>
{
    protected override async Task RunAsync(ClearSshKeys job, CancellationToken ct)
    {
        var connector = connectors.Find(job.Target) as ClientConnector
            ?? throw new StepFailedException(Connectors.NoLongerNamed(job.Target));
        var person = await db.People.AsNoTracking().SingleAsync(each => each.Id == job.PersonId, ct);
        List<TargetChange> changes = [];
        await locks.RunAsync(connector.LockOf(person), async () => changes = await connector.ClearSshKeysAsync(person, ct), ct);
        await work.RunAsync(() => changes.ForEach(change => audit.Record(change.Type, change.Subject, change.Facts)), ct);
    }

    protected override Task<FailedJob?> GiveUpAsync(ClearSshKeys job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob($"{connectors.TitleOf(job.Target)} still holds the SSH keys of someone without a grant"));
}

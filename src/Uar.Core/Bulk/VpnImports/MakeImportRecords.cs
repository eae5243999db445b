using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.VpnImports;

/// <summary>Makes the next records of a long import, and queues itself for the rest.</summary>
/// <param name="After">The number of the last row that was tried. A job that the import has moved on from does nothing.</param>
[JobName("vpn.make-records")]
public sealed record MakeImportRecords(string ImportId, int After, string Admin, string AdminName, string Channel, ImportTally Tally) : IJob
{
    string IJob.Queue => Queues.Steps;

    string? IJob.RequestId => null;
}

internal sealed class MakeImportRecordsHandler(UarDb db, UnitOfWork work, Caller caller, ImportRecordMaker maker, TimeProvider clock)
    : JobHandler<MakeImportRecords>
{
    protected override Task RunAsync(MakeImportRecords job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            if (await db.VpnImports.SingleOrDefaultAsync(each => each.Id == job.ImportId && each.MakingAfter == job.After, ct) is not { } import)
            {
                return;
            }

            // The admin was checked when they gave the order. This only puts their name to what follows from it.
            var admin = Principal.Stranger with { Username = job.Admin, Name = job.AdminName };
            caller.Identify(admin);
            (caller.Channel, import.UpdatedAt) = (job.Channel, clock.GetUtcNow());
            if (await maker.MakeNextAsync(import, job.After, admin, ct) is [.., var last] rows)
            {
                import.MakingAfter = last.Number;
                work.Enqueue(job with { After = last.Number, Tally = job.Tally.With(rows) });
            }
            else
            {
                import.MakingAfter = null;
                await maker.FinishAsync(import, job.Tally, admin, ct);
            }
        },
        ct);

    protected override async Task<FailedJob?> GiveUpAsync(MakeImportRecords job, Exception error, CancellationToken ct)
    {
        if (await db.VpnImports.SingleOrDefaultAsync(each => each.Id == job.ImportId && each.MakingAfter == job.After, ct) is not { } import)
        {
            return null;
        }

        import.MakingAfter = null;
        await maker.FinishAsync(import, job.Tally, Principal.Stranger with { Username = job.Admin, Name = job.AdminName }, ct);
        return new FailedJob($"Not all records of {import.FileName} were made. Its page offers to make the rest");
    }
}

using Uar.Core.Access.Terms;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Terms;

/// <summary>Moves the grants and renewals that were created while the terms were being edited, and so missed the new dates.</summary>
[JobName("terms.align")]
public sealed record AlignWithTerms(string? RequestId = null) : IJob
{
    string IJob.Queue => Queues.Steps;
}

internal sealed class AlignWithTermsHandler(UarDb db, UnitOfWork work, TermAlignment alignment) : JobHandler<AlignWithTerms>
{
    protected override Task RunAsync(AlignWithTerms job, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            await TermUpkeep.OpenAsync(db, ct);
            await alignment.ApplyAsync(await alignment.PlanAsync(ct), ct);
        },
        ct);

    protected override Task<FailedJob?> GiveUpAsync(AlignWithTerms job, Exception error, CancellationToken ct) =>
        Task.FromResult<FailedJob?>(new FailedJob("Grants could not be moved to the dates of their terms"));
}

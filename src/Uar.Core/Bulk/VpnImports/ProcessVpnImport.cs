using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.VpnImports;

/// <param name="TotalCreated">Counts earlier runs too.</param>
public sealed record ImportResult(int Created, IReadOnlyList<string> Errors, int TotalCreated);

/// <summary>Makes a pending record of each matched row. Rows commit in groups, and a run that was cut off can be repeated.</summary>
[Scoped]
public sealed class ProcessVpnImport(UarDb db, UnitOfWork work, Gate gate, Caller caller, ImportRecordMaker maker, TimeProvider clock)
{
    public const int MostRowsWhileWaiting = 100;

    /// <summary>Returns when every row has been tried, however long that takes.</summary>
    public async Task<ImportResult> RunAsync(string importId, CancellationToken ct) =>
        await ProcessAsync(importId, (await RequireReadyAsync(importId, ct)).Admin);

    /// <returns>Null for a long list, which is left to a job.</returns>
    public async Task<ImportResult?> RunOrQueueAsync(string importId, CancellationToken ct)
    {
        var (admin, ready) = await RequireReadyAsync(importId, ct);
        if (ready <= MostRowsWhileWaiting)
        {
            return await ProcessAsync(importId, admin);
        }

        await work.RunAsync(
            async () =>
            {
                if (await db.ImportToChangeAsync(importId, clock.GetUtcNow(), ct) is { MakingAfter: null } import)
                {
                    (import.MakingAfter, import.State) = (0, ImportState.Processing);
                    work.Enqueue(new MakeImportRecords(importId, After: 0, admin.Username, admin.Name, caller.Channel, ImportTally.None));
                }
            },
            ct);
        return null;
    }

    private async Task<(Principal Admin, int Ready)> RequireReadyAsync(string importId, CancellationToken ct)
    {
        var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Vpn, importId), ct);
        return await db.ReadyRows(importId).CountAsync(ct) is > 0 and var ready ? (admin, ready)
            : await db.VpnImports.AnyAsync(import => import.Id == importId, ct)
                ? throw new RefusalException(RefusalKind.Invalid, "No matched row is left to make a record of.")
            : throw RefusalException.NotFound("import");
    }

    private async Task<ImportResult> ProcessAsync(string importId, Principal admin)
    {
        // A closed browser must not leave records that the faculty never hears of.
        var ct = CancellationToken.None;
        Task<VpnImport> ImportAsync() => db.ImportToChangeAsync(importId, clock.GetUtcNow(), ct);

        var (tally, errors, after) = (ImportTally.None, new List<string>(), int.MinValue);
        while (await work.RunAsync(async () => await maker.MakeNextAsync(await ImportAsync(), after, admin, ct), ct) is [.., var last] rows)
        {
            (tally, after) = (tally.With(rows), last.Number);
            errors.AddRange(rows.Where(row => row.RecordId is null).Select(row => $"{row.Username}: {row.Error}"));
        }

        var total = await work.RunAsync(async () => await maker.FinishAsync(await ImportAsync(), tally, admin, ct), ct);
        return new ImportResult(tally.Created, errors, total);
    }
}

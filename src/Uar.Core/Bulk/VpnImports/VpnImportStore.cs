using Microsoft.EntityFrameworkCore;
using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Bulk.VpnImports;

internal static class VpnImportStore
{
    public static IQueryable<VpnImportRow> ReadyRows(this UarDb db, string importId) =>
        db.VpnImportRows.Where(row =>
            row.BatchId == importId && row.Match == MatchState.Matched && row.MadeId == null && row.State != BatchRowState.Waiting);

    /// <summary>Loads the import and raises its revision, so that a change to its rows and its processing cannot both commit.</summary>
    public static async Task<VpnImport> ImportToChangeAsync(this UarDb db, string id, DateTimeOffset now, CancellationToken ct)
    {
        var import = await db.VpnImports.SingleOrDefaultAsync(each => each.Id == id, ct) ?? throw RefusalException.NotFound("import");
        import.UpdatedAt = now;
        import.Touch();
        return import.ExpiresAt <= now ? throw RefusalException.Conflict("This import has expired. Upload the file again.") : import;
    }
}

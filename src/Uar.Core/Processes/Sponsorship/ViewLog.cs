using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;

namespace Uar.Core.Processes.Sponsorship;

/// <summary>Notes in a waiting sponsored request's history who has looked at it, once a day for each.</summary>
[Scoped]
public sealed class ViewLog(UarDb db, DbContextOptions<UarDb> options, TimeProvider clock)
{
    public async Task NoteAsync(Request request, Principal viewer, CancellationToken ct)
    {
        if (request is not { Sponsor: not null, ClosedAt: null } || request.IsFrom(viewer))
        {
            return;
        }

        var since = clock.GetUtcNow().AddDays(-1);
        var views = db.History.Where(entry => entry.RequestId == request.Id && entry.Kind == HistoryKind.Viewed);
        if (!await views.AnyAsync(entry => entry.Actor == viewer.Username && entry.At > since, ct))
        {
            // Uses its own DbContext, so that recording a view saves nothing else that the page has loaded.
            await using var own = new UarDb(options);
            new RequestHistory(own, clock).Add(request.Id, HistoryKind.Viewed, "Request viewed", viewer.Username);
            await own.SaveChangesAsync(ct);
        }
    }
}

using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Tests.Platform.Permissions;

/// <summary>Stops a marked call at the moment when it would save, so that every caller of every route meets the same data.</summary>
internal sealed class DryRun : SaveChangesInterceptor
{
    public const string Header = "X-Dry-Run";
    public const int WouldHaveSaved = 418;

    private readonly HttpContextAccessor _http = new();

    public override ValueTask<InterceptionResult<int>> SavingChangesAsync(
        DbContextEventData eventData, InterceptionResult<int> result, CancellationToken cancellationToken = default)
    {
        var db = (UarDb)eventData.Context!;
        var changes = db.ChangeTracker.Entries().Any() || db.Appended.Any(row => row is not AuditEvent audit || !IsNote(audit.Type));
        return changes && _http.HttpContext?.Request.Headers[Header].ToString() == "true"
            ? throw new RefusalException((RefusalKind)WouldHaveSaved, "This would have been saved.")
            : ValueTask.FromResult(result);
    }

    /// <summary>An audit event that tells of no change.</summary>
    public static bool IsNote(string type) =>
        type.Split('.', '_', '-').Intersect(["refused", "viewed", "exported", "export", "verification"]).Any();
}

using System.Diagnostics;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Authorization;
using Uar.Core.Storage;

namespace Uar.Core.Audit;

/// <summary>Writes audit events. Pass only chosen fields as before and after: never a token or a password.</summary>
[Scoped]
public sealed class AuditLog(UarDb db, DbContextOptions<UarDb> options, Caller caller, TimeProvider clock)
{
    /// <summary>The event commits with the change that it describes.</summary>
    public void Record(string type, Target target, object? after = null, object? before = null, string? onBehalfOf = null) =>
        db.AuditEvents.Add(Describe(type, target, after, before, onBehalfOf));

    /// <summary>For refusals and views, which have no change to commit with.</summary>
    public async Task RecordAloneAsync(string type, Target target, object? after, CancellationToken ct)
    {
        await using var own = new UarDb(options);
        own.AuditEvents.Add(Describe(type, target, after, before: null, onBehalfOf: null));
        await own.SaveChangesAsync(ct);
    }

    private AuditEvent Describe(string type, Target target, object? after, object? before, string? onBehalfOf) => new()
    {
        Type = type,
        At = clock.GetUtcNow(),
        Actor = caller.Username,
        OnBehalfOf = onBehalfOf,
        TargetKind = target.Kind,
        TargetId = target.Id,
        Before = before is null ? null : StoredJson.Write(before),
        After = after is null ? null : StoredJson.Write(after),
        Channel = caller.Channel,
        Address = caller.Address,
        TraceId = Activity.Current?.TraceId.ToString(),
    };
}

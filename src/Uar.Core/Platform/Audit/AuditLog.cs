using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>Writes audit events. Pass only chosen fields as before and after: never a token or a password.</summary>
[Scoped]
public sealed class AuditLog(UarDb db, IDbContextFactory<UarDb> contexts, Caller caller, AuditKeys keys, TimeProvider clock)
{
    /// <summary>The event commits with the change that it describes.</summary>
    public void Record(string type, Target target, object? after = null, object? before = null, string? onBehalfOf = null) =>
        db.Append(Describe(type, target, after, before, onBehalfOf));

    /// <summary>Saves the event at once, in its own transaction. For refusals and views, which have no change to commit with.</summary>
    public async Task RecordAloneAsync(string type, Target target, object? after, CancellationToken ct)
    {
        await using var own = await contexts.CreateDbContextAsync(ct);
        own.Append(Describe(type, target, after, before: null, onBehalfOf: null));
        await own.SaveChangesAsync(ct);
    }

    // PostgreSQL refuses a NUL in text.
    [return: NotNullIfNotNull(nameof(text))]
    private static string? Storable(string? text) => text?.Replace('\0', '\uFFFD');

    private AuditEvent Describe(string type, Target target, object? after, object? before, string? onBehalfOf)
    {
        var now = clock.GetUtcNow();
        var entry = new AuditEvent
        {
            Uid = Ids.New(),
            Type = type,

            // PostgreSQL keeps microseconds, and the signature must cover what is read back.
            At = now.AddTicks(-(now.Ticks % TimeSpan.TicksPerMicrosecond)),
            Actor = Storable(caller.Username),
            OnBehalfOf = Storable(onBehalfOf),
            TargetKind = target.Kind,
            TargetId = Storable(target.Id),
            Before = before is null ? null : StoredJson.Write(before),
            After = after is null ? null : StoredJson.Write(after),
            Channel = caller.Channel,
            Address = caller.Address,
            TraceId = Activity.Current?.TraceId.ToString(),
        };
        entry.Signature = keys.SignatureOf(entry);
        return entry;
    }
}

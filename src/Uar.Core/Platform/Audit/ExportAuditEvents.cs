using System.Buffers;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Platform.Audit;

/// <summary>Streams events as CloudEvents, one a line, oldest first.</summary>
[Scoped]
public sealed class ExportAuditEvents(UarDb db, Gate gate, AuditLog audit, AuditCloudEvents format)
{
    public const string ContentType = "application/x-ndjson";
    public const string FileName = "audit.jsonl";

    private const int ChunkSize = 32 * 1024;

    /// <summary>Checks permission and audits the export before anything is written, so that an aborted download is recorded too.</summary>
    /// <returns>Writes the events that existed at this call.</returns>
    public async Task<Func<Stream, Task>> OpenAsync(AuditFilter filter, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Audit), ct);
        var events = db.AuditEvents.Matching(filter);
        var newest = await db.AuditEvents.MaxAsync(entry => (long?)entry.Id, ct);
        await audit.RecordAloneAsync("audit.exported", Target.All(Kinds.Audit), new { filter, upTo = newest }, ct);
        return output => WriteAsync(events.Where(entry => entry.Id <= newest), output, ct);
    }

    private async Task WriteAsync(IQueryable<AuditEvent> events, Stream output, CancellationToken ct)
    {
        var chunk = new ArrayBufferWriter<byte>();
        await foreach (var entry in events.InBatchesAsync(ct))
        {
            chunk.Write(format.BytesOf(entry).Span);
            chunk.Write("\n"u8);
            if (chunk.WrittenCount >= ChunkSize)
            {
                await output.WriteAsync(chunk.WrittenMemory, ct);
                chunk.ResetWrittenCount();
            }
        }

        await output.WriteAsync(chunk.WrittenMemory, ct);
    }
}

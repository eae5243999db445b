using System.Text.Json;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Storage;

namespace Uar.Server.Api;

public sealed class AuditEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        api.MapGet("/audit", ListAsync).WithTags("Audit").WithSummary("List audit events, newest first");
        api.MapGet("/audit/export", ExportAsync).WithTags("Audit").WithSummary("Stream audit events as CloudEvents, one a line");
    }

    private static async Task<IResult> ExportAsync([AsParameters] AuditFilter filter, ExportAuditEvents export, CancellationToken ct) =>
        Results.Stream(await export.OpenAsync(filter, ct), ExportAuditEvents.ContentType, ExportAuditEvents.FileName);

    private static async Task<Paged<AuditLine>> ListAsync(
        [AsParameters] AuditFilter filter, [AsParameters] Paging paging, ListAuditEvents list, CancellationToken ct) =>
        (await list.RunAsync(filter, paging, ct)).Select(entry => new AuditLine(
            entry.Id, entry.Type, entry.At, entry.Actor, entry.OnBehalfOf, entry.TargetKind, entry.TargetId,
            AuditCloudEvents.ValueOf(entry.Before), AuditCloudEvents.ValueOf(entry.After), entry.Channel, entry.Address, entry.TraceId));

    private sealed record AuditLine(
        long Id,
        string Type,
        DateTimeOffset At,
        string? Actor,
        string? OnBehalfOf,
        string TargetKind,
        string TargetId,
        JsonElement? Before,
        JsonElement? After,
        string Channel,
        string? Address,
        string? TraceId);
}

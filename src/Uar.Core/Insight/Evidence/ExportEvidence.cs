using System.IO.Compression;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Insight.Reports;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Reviews;

namespace Uar.Core.Insight.Evidence;

/// <param name="WriteToAsync">Reads the rows as it writes them.</param>
public sealed record EvidenceFile(string Name, Func<Stream, Task> WriteToAsync)
{
    public PushStreamHttpResult AsDownload() => TypedResults.Stream(WriteToAsync, "application/zip", Name);
}

/// <summary>
/// Exports a signed zip for an auditor without access to Uar: who had what, who approved and reviewed it, and when each removal was
/// confirmed.
/// </summary>
[Scoped]
public sealed class ExportEvidence(
    UarDb db,
    Gate gate,
    ViewReviews reviews,
    EvidenceRows rows,
    CsvExport csv,
    SealEvents sealer,
    AuditSeals seals,
    AuditCloudEvents format,
    AuditKeys keys,
    AuditLog audit,
    SiteSettings site,
    TimeProvider clock)
{
    public async Task<EvidenceFile> OfReviewAsync(string id, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Audit), ct);
        var review = await reviews.OneAsync(id, ct);
        (string, string?)[] facts =
        [
            ("Resources", string.Join(", ", review.Resources)),
            ("Reviewers", string.Join("; ", review.Reviewers)),
            ("Opened", $"{site.Format(review.OpenedAt)}, by {review.OpenedBy}"),
            ("Due", site.FormatEnd(review.Due)),
            ("Without an answer", review.OnSilence == Choices.End ? "Access ends" : "Access is kept"),
            ("State", review.ClosedAt is not { } closed
                ? "Still open"
                : $"{(review.CancelledBy is { } by ? $"Cancelled by {by}" : "Closed")} on {site.Format(closed)}"),
            ("Rows", $"{review.Total}: {review.Kept} kept, {review.Ended} ended, {review.Open} open. {review.BySilence} were settled by silence."),
            .. review.Gaps.Select(gap => ("Incomplete", (string?)gap)),
        ];
        var name = $"review-{ReportPeriod.Today(site, review.OpenedAt):yyyy-MM-dd}";
        return await OpenAsync(name, new Target(Kinds.Review, id), $"Access review: {review.Name}", facts, rows.OfReviewAsync(id, ct), ct);
    }

    /// <param name="from">The start of the period. By default the period covers 30 days.</param>
    /// <param name="to">The end of the period; today by default.</param>
    public async Task<EvidenceFile> OfResourceAsync(string? key, string? from, string? to, CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Audit), ct);
        var filter = new ReportFilter(UserText.Required(key, "resource", 100, "Choose a resource."));
        var period = ReportPeriod.Between(from, to, site, clock.GetUtcNow());
        var grants = (await filter.GrantsInAsync(db, ct))
            .Where(grant => grant.From <= period.Last && (grant.Until == null || grant.Until > period.First));
        var resource = (await db.Resources.FindAsync([filter.Resource], ct))!;
        (string, string?)[] facts =
        [
            ("Resource", $"{resource.Name} ({resource.Key})"),
            ("Period", $"{site.Format(period.First)} to {site.Format(period.Last)}"),
            ("Rows", $"{await grants.CountAsync(ct)} grants that were live at some time in it. Members without a grant are not listed."),
        ];
        var target = new Target(Kinds.Resource, resource.Key);
        return await OpenAsync(
            $"evidence-{resource.Key}", target, $"Access to {resource.Name}", facts, rows.OfGrantsAsync(grants, period, ct), ct);
    }

    private async Task<EvidenceFile> OpenAsync(
        string name, Target target, string title, (string, string?)[] facts,
        IAsyncEnumerable<List<EvidenceRow>> chunks, CancellationToken ct)
    {
        // Audited before the first byte is sent, so that an interrupted download is recorded too.
        await audit.RecordAloneAsync("evidence.exported", target, new { file = $"{name}.zip" }, ct);
        await sealer.RunAsync(ct);
        (string, string?)[] made =
        [
            ("Made", $"{site.Format(clock.GetUtcNow())}, by {(await gate.RequireSignInAsync(ct)).Username}, at {site.Name} ({site.Url})"),
            ("Time zone", site.TimeZone.Id),
            ("Audit checkpoint", await seals.CheckpointAsync(ct)),
        ];
        return new EvidenceFile($"{name}.zip", async output =>
        {
            await using var signed = new SignedZipStream(output);
            await using (var zip = await ZipArchive.CreateAsync(
                signed, ZipArchiveMode.Create, leaveOpen: true, entryNameEncoding: null, ct))
            {
                zip.Comment = SignedZipStream.Placeholder;
                await WriteAsync(zip, new EvidencePage(title, [.. facts, .. made], site), target, chunks, ct);
            }

            await signed.SignAsync(keys, ct);
        });
    }

    /// <summary>
    /// Reads the rows once, so that all files agree. A zip is written one entry at a time, so the other files are buffered on disk.
    /// </summary>
    private async Task WriteAsync(
        ZipArchive zip, EvidencePage page, Target target, IAsyncEnumerable<List<EvidenceRow>> chunks, CancellationToken ct)
    {
        await using var tables = new EvidenceTables(csv);
        var reviewIds = new HashSet<string>(target.Kind == Kinds.Review ? [target.Id] : []);
        await using (var html = new StreamWriter(await zip.CreateEntry("index.html").OpenAsync(ct)))
        {
            await html.WriteAsync(page.Head());
            await foreach (var chunk in chunks.WithCancellation(ct))
            {
                await html.WriteAsync(page.Rows(chunk));
                await tables.AddAsync(chunk);
                reviewIds.UnionWith(chunk.SelectMany(row => row.Reviews).Select(item => item.ReviewId));
                await AddEventsAsync(await EventsOfAsync(chunk, ct), tables.Events, ct);
            }

            await html.WriteAsync(EvidencePage.Foot);
        }

        // An event of a review can name 500 rows, so few are read at a time.
        var ofReviews = db.AuditEvents.Among(each => each.TargetId, [.. reviewIds]).Where(each => each.TargetKind == Kinds.Review);
        foreach (var ids in (await ofReviews.OrderBy(each => each.Id).Select(each => each.Id).ToListAsync(ct)).Chunk(20))
        {
            // The evidence for one resource leaves out events about other resources in the same review.
            var events = await db.AuditEvents.AsNoTracking().Where(each => ids.Contains(each.Id)).ToListAsync(ct);
            await AddEventsAsync(
                events.FindAll(each => target.Kind == Kinds.Review || FactOf(each, "resource") == target.Id), tables.Events, ct);
        }

        await tables.CopyToAsync(zip, ct);
    }

    private static string? FactOf(AuditEvent entry, string name) =>
        AuditCloudEvents.ValueOf(entry.After) is { ValueKind: JsonValueKind.Object } facts && facts.TryGetProperty(name, out var fact)
        && fact.ValueKind == JsonValueKind.String
            ? fact.GetString()
            : null;

    /// <summary>
    /// The audit events behind the rows: decisions, changes to the grants, and assignments that were confirmed or blocked.
    /// </summary>
    private async Task<List<AuditEvent>> EventsOfAsync(List<EvidenceRow> rows, CancellationToken ct)
    {
        var (grants, events) = (rows.Select(row => row.Grant).OfType<GrantRecord>().ToList(), db.AuditEvents.AsNoTracking());
        var decided = await events.Among(each => each.TargetId, [.. grants.SelectMany(grant => new[] { grant.Id, grant.RequestId })])
            .Where(each => each.TargetKind == Kinds.Grant || each.Type == "task.decided" || each.Type == "access_request.approved")
            .ToListAsync(ct);

        var requestIds = grants.Select(grant => grant.RequestId).ToHashSet();
        var removed = (await db.Assignments.Among(
            each => each.Id, [.. rows.SelectMany(row => row.Reviews).Select(item => item.AssignmentId).OfType<string>()])
            .Select(each => new { each.PersonId, each.Entitlement.Name }).ToListAsync(ct))
                .Select(each => (each.PersonId, (string?)each.Name)).ToHashSet();
        var seen = await events.Among(
            each => each.TargetId, [.. grants.Select(grant => grant.PersonId).Union(removed.Select(each => each.PersonId))])
            .Where(each => each.TargetKind == Kinds.Person && (each.Type == "assignment.confirmed" || each.Type == "assignment.blocked"))
            .ToListAsync(ct);
        bool IsAboutRow(AuditEvent entry) => FactOf(entry, "requestId") is { } requestId
            ? requestIds.Contains(requestId)
            : removed.Contains((entry.TargetId, FactOf(entry, "entitlement")));
        return [.. decided, .. seen.Where(IsAboutRow)];
    }

    private async Task AddEventsAsync(List<AuditEvent> events, Stream output, CancellationToken ct)
    {
        foreach (var entry in events.OrderBy(entry => entry.Id))
        {
            await output.WriteAsync(format.BytesOf(entry), ct);
            output.WriteByte((byte)'\n');
        }
    }
}

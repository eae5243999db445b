using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Insight.Reports;

/// <summary>Exports each report in full as CSV, oldest row first. The audit event's target records the report and its filter.</summary>
[Scoped]
public sealed class ExportReport(
    AccessReport access, ChangeReport changes, PersonReport people, GrantRecords records, CsvExport export, SiteSettings site)
{
    private static readonly CsvColumns<AccessChange> ChangeColumns = new()
    {
        ["When"] = row => row.At,
        ["Change"] = row => ChangeKinds.Describe(row.Kind),
        ["Name"] = row => row.Grant.Name,
        ["Username"] = row => row.Grant.Person,
        ["Resource"] = row => row.Grant.ResourceName,
        ["Direct grant"] = row => YesOrNo(row.Grant.IsDirect),
        ["By"] = row => row.By,
        ["Detail"] = row => row.Detail,
        ["Audit log"] = row => Agreement(row.Grant),
        ["Request"] = row => row.Grant.RequestId,
        ["Removal"] = row => row.IsEnd() ? row.Grant.DescribeRemoval() : null,
        ["Removal confirmed"] = row => row.IsEnd() ? row.Grant.RemovalConfirmedAt() : null,
    };

    private static readonly CsvColumns<(string Part, PersonEntry Entry)> PersonColumns = new()
    {
        ["Part"] = row => row.Part,
        ["When"] = row => row.Entry.At,
        ["What"] = row => row.Entry.What,
        ["About"] = row => row.Entry.About,
        ["Resource"] = row => row.Entry.Resource,
        ["By"] = row => row.Entry.By,
        ["On behalf of"] = row => row.Entry.OnBehalfOf,
        ["Channel"] = row => row.Entry.Channel,
        ["Detail"] = row => row.Entry.Detail,
        ["Request"] = row => row.Entry.RequestId,
    };

    private CsvColumns<GrantRecord> AccessColumns => new()
    {
        ["Name"] = row => row.Name,
        ["Username"] = row => row.Person,
        ["Email"] = row => row.Email,
        ["Resource"] = row => row.ResourceName,
        ["Groups then"] = row => Lines([.. row.Groups, .. row.Entitlements]),
        ["From"] = row => row.From,
        ["End as planned then"] = row => row.PlannedUntil,
        ["End as known now"] = row => row.Until,
        ["Removal"] = row => row.DescribeRemoval(),
        ["Removal confirmed"] = row => row.RemovalConfirmedAt(),
        ["Direct grant"] = row => YesOrNo(row.IsDirect),
        ["Approved by"] = row => Deciders(row),
        ["Decisions"] = row => Lines(row.Decisions.Select(Describe)),
        ["Changes then and since"] = row => Lines(row.Amendments.Select(Describe)),
        ["Audit log"] = row => Agreement(row),
        ["Audit events"] = row => string.Join(' ', row.Events.Select(id => $"#{id}")),
        ["Request"] = row => row.RequestId,
    };

    public async Task<CsvFile> AccessAsync(string? at, ReportFilter filter, CancellationToken ct)
    {
        var (period, grants) = await access.OpenAsync(at, filter, ct);
        var target = TargetOf("access", new { period, filter });
        return await export.WriteAsync($"access-{Day(period.First)}", target, AccessColumns, Stream(grants, period, ct), ct);
    }

    public async Task<CsvFile> ChangesAsync(string? from, string? to, ReportFilter filter, CancellationToken ct)
    {
        var (period, rows) = await changes.OpenAsync(from, to, filter, ct);
        var described = rows.StreamAsync(batch => changes.DescribeAsync(batch, ct), ct);
        var name = $"changes-{Day(period.First)}-to-{Day(period.Last)}";
        return await export.WriteAsync(name, TargetOf("changes", new { period, filter }), ChangeColumns, described, ct);
    }

    public async Task<CsvFile> PersonAsync(string? person, CancellationToken ct)
    {
        var file = await people.OpenAsync((await people.SummaryAsync(person, ct)).Person, ct);
        var accounts = file.Accounts.Select(account => ("account", new PersonEntry
        {
            Id = account.Id,
            At = account.CreatedAt,
            What = account.Origin.ToString().ToLowerInvariant(),
            About = account.Username,
            Detail = account.Email,
        }));
        var rows = accounts.ToAsyncEnumerable().Concat(Stream(file.Grants, period: null, ct).Select(grant => ("access", EntryOf(grant))));
        foreach (var part in PersonParts.All)
        {
            rows = rows.Concat(file.Entries(part).OrderBy(entry => entry.At).AsAsyncEnumerable().Select(entry => (part, entry)));
        }

        var name = "person-" + string.Concat(file.Key.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-'));
        return await export.WriteAsync(name, TargetOf("person", new { person = file.Key }), PersonColumns, rows, ct);
    }

    private static Target TargetOf(string report, object question) => new("report", $"{report} {StoredJson.Write(question)}");

    private static string Lines(IEnumerable<string> lines) => string.Join('\n', lines);

    private static string YesOrNo(bool flag) => flag ? "yes" : "no";

    private static string Deciders(GrantRecord grant) => string.Join(", ", grant.Decisions.Select(decision => decision.Decider));

    private static string Agreement(GrantRecord grant) =>
        grant.Discrepancies.Count == 0 ? "agrees" : $"differs: {string.Join(", ", grant.Discrepancies)}";

    private IAsyncEnumerable<GrantRecord> Stream(IQueryable<Grant> grants, ReportPeriod? period, CancellationToken ct) =>
        grants.Select(grant => new ReportRow { Key = grant.Id, At = grant.From, GrantId = grant.Id })
            .StreamAsync(batch => records.ReadAsync([.. batch.Select(row => row.GrantId)], period, ct), ct);

    private string Day(DateTimeOffset time) => $"{ReportPeriod.Today(site, time):O}";

    private string Describe(DecisionRecord decision) =>
        $"{decision.Name} ({decision.Decider}){(decision.OnBehalfOf is { } absent ? $" for {absent}" : "")}, {site.Format(decision.At)}, "
        + $"by {decision.Channel}{(decision.Comment is { } comment ? $": {comment}" : "")}";

    private string Describe(Amendment amendment) =>
        $"{site.Format(amendment.At)}{(amendment.By is { } by ? $", {by}" : "")}: {amendment.Text}";

    private string[] RemovalOf(GrantRecord grant) => grant.DescribeRemoval() is { } removal
        ? [grant.RemovalConfirmedAt() is { } at ? $"{removal} {site.Format(at)}" : removal]
        : [];

    private PersonEntry EntryOf(GrantRecord grant) => new()
    {
        Id = grant.Id,
        At = grant.From,
        What = grant.IsDirect ? "direct grant" : "grant",
        By = Deciders(grant),
        About = grant.Name,
        Resource = grant.ResourceName,
        Detail = Lines(
        [
            grant.Until is { } end ? $"Until {site.FormatEnd(end)}" : "Without an end",
            .. RemovalOf(grant),
            .. grant.Groups,
            .. grant.Entitlements,
            .. grant.Amendments.Select(Describe),
            $"The audit log {Agreement(grant)}",
        ]),
        RequestId = grant.RequestId,
    };
}

using System.Net;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Reviews;

namespace Uar.Core.Insight.Evidence;

/// <summary>The HTML page of an evidence export. It is self-contained, and is written in pieces as the rows are read.</summary>
internal sealed class EvidencePage(string title, IReadOnlyList<(string Label, string? Text)> facts, SiteSettings site)
{
    public const string Foot = "</tbody></table></div></main></body></html>\n";

    public string Head() => $$"""
        <!doctype html>
        <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
        <title>{{Text(title)}}</title>
        <style>
        body { margin: 2rem auto; max-width: 75rem; padding: 0 1rem; font: 15px/1.45 system-ui, sans-serif; color: #1b2426; }
        dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.3rem 1.5rem; } dt { color: #566; } dd { margin: 0; overflow-wrap: anywhere; }
        div { overflow-x: auto; } table { border-collapse: collapse; width: 100%; } small { display: block; color: #566; }
        th, td { padding: 0.5rem; border-bottom: 1px solid #ccd; text-align: left; vertical-align: top; } mark { background: #fde9b8; }
        </style></head><body><main>
        <h1>{{Text(title)}}</h1>
        <dl>{{string.Concat(facts.Select(fact => $"<dt>{Text(fact.Label)}</dt><dd>{Text(fact.Text)}</dd>"))}}</dl>
        <h2>How to read it</h2>
        <p>Ending access is a decision. It counts as gone only where a row says when the system that held it was seen without it.
        Highlighted rows are not there yet: their access may still work.</p>
        <p>The same rows are in rows.csv. decisions.csv has each approval, answer and silence, removals.csv each end, and audit.jsonl
        their sealed events. The site's operator can show that no byte of this zip file has changed, with <code>uar evidence verify</code>.</p>
        <h2>Who had what</h2>
        <div tabindex="0" role="region" aria-label="Rows"><table>
        <thead><tr><th>Person</th><th>Access</th><th>Allowed by</th><th>Reviewed</th><th>Its end</th></tr></thead><tbody>

        """;

    public string Rows(IEnumerable<EvidenceRow> rows) => string.Concat(rows.Select(row =>
        $"<tr><td>{Text(row.Name)}{Small(row.Person)}</td><td>{Text(row.Grant?.ResourceName ?? row.Resource)}{Small(PeriodOf(row))}</td>"
        + $"<td>{Text(row.AllowedBy)}{string.Concat(row.Grant?.Discrepancies.Select(each => $"<mark>{Text(each)}</mark>") ?? [])}</td>"
        + $"<td>{string.Concat(row.Reviews.Select(ReviewOf).DefaultIfEmpty("Not reviewed itself"))}</td><td>{EndOf(row)}</td></tr>\n"));

    private static string Text(string? text) => WebUtility.HtmlEncode(text ?? "");

    private static string Small(string? text) => string.IsNullOrEmpty(text) ? "" : $"<small>{Text(text)}</small>";

    private string PeriodOf(EvidenceRow row) => row.Grant is { } grant
        ? $"From {site.Format(grant.From)}{(grant.Until is { } end ? $" until {site.FormatEnd(end)}" : ", with no end")}"
        : row.Gives;

    private string ReviewOf(ReviewItem item) => Text(item.Outcome()) + Small(item.SettledAt is { } at ? site.Format(at) : null)
        + Small(item.Comment) + Small(item.StandsOut is [] ? null : $"Stood out: {string.Join("; ", item.StandsOut)}");

    private string EndOf(EvidenceRow row) => row switch
    {
        { Removal: null } => "Not ended",
        { RemovedAt: { } at } => Text(row.Removal) + Small(site.Format(at)),
        _ => $"<mark>{Text(row.Removal)}</mark>",
    };
}

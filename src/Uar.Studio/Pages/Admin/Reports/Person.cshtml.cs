using Uar.Core.Insight.Reports;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Pages.Admin.Reports;

public sealed class PersonModel(PersonReport report) : ReportPage
{
    /// <summary>The part of the report to show. Null for the default part, the person's access.</summary>
    public string? Part => PersonParts.All.FirstOrDefault(part => part == Asked("show"));

    public PersonSummary? Summary { get; private set; }

    public Paged<GrantRecord>? Grants { get; private set; }

    public Paged<PersonEntry>? Entries { get; private set; }

    /// <summary>People to choose from, when the search text matches nobody exactly.</summary>
    public IReadOnlyList<PersonMatch>? Matches { get; private set; }

    protected override async Task AnswerAsync(CancellationToken ct)
    {
        if (Asked("person") is not { } person)
        {
            return;
        }

        try
        {
            Summary = await report.SummaryAsync(person, ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.NotFound)
        {
            Matches = await report.MatchesAsync(person, ct);
            return;
        }

        Grants = Part is null ? await report.AccessAsync(person, Paging, ct) : null;
        Entries = Part is null ? null : await report.EntriesAsync(person, Part, Paging, ct);
    }
}

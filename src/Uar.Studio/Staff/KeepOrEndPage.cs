using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Reviews;
using Uar.Studio.Shell;

namespace Uar.Studio.Staff;

public sealed record KeepOrEndRow(
    string Id, string Name, string? Username, string? Resource, Holding? Holding, IReadOnlyList<string> StandsOut)
{
    /// <summary>Extra text for the row, such as the term or the sponsor.</summary>
    public string? Remark { get; init; }

    /// <summary>True if the row needs its own answer, and the choice for all remaining rows does not apply to it.</summary>
    public bool IsSingledOut { get; init; }
}

/// <param name="Error">Why it was not saved; null when it was.</param>
public sealed record KeepOrEndResult(string? Name, bool Ends, string? Error);

/// <summary>A page's wording for the choice to keep access.</summary>
/// <param name="Value">The form value of that choice.</param>
public sealed record KeepWords(string Value, string Label, string Done);

/// <summary>The base of the pages on which someone keeps or ends many people's access: a review, and a term's renewals.</summary>
[RequestSizeLimit(1024 * 1024)]
[RequestFormLimits(ValueCountLimit = 4 * Paging.LargestSize)]
public abstract class KeepOrEndPage(KeepWords keep) : UarPage
{
    public KeepWords Keep => keep;

    public IReadOnlyList<KeepOrEndRow> Rows { get; protected set; } = [];

    public IReadOnlyList<KeepOrEndResult> Results { get; private set; } = [];

    /// <summary>Whether a row can have a note for the evidence.</summary>
    public virtual bool TakesComments => false;

    public static string FieldOf(string id) => $"choice-{id}";

    public static string CommentFieldOf(string id) => $"comment-{id}";

    public string? Typed(string field) => Request.Typed()?[field];

    /// <param name="plain">The ids of the rows shown and not singled out. Rows added since the page loaded are not decided.</param>
    /// <param name="rest">The choice for the plain rows that have no choice of their own.</param>
    public async Task OnPostAsync(string[] plain, string[] singled, string? rest, CancellationToken ct)
    {
        var choices = singled.Select(id => (Id: id, Choice: (string?)Request.Form[FieldOf(id)]))
            .Concat(plain.Select(id => (Id: id, Choice: (string?)Request.Form[FieldOf(id)] ?? rest)));
        Results = await DecideAsync(
            [.. choices.Where(each => each.Choice is not null)
                .Select(each => new ReviewChoice(each.Id, each.Choice, Request.Form[CommentFieldOf(each.Id)]))],
            ct);
    }

    protected abstract Task<IReadOnlyList<KeepOrEndResult>> DecideAsync(List<ReviewChoice> choices, CancellationToken ct);
}

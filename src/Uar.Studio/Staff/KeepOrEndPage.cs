using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Reviews;
using Uar.Studio.Shell;

namespace Uar.Studio.Staff;

/// <param name="Remark">Such as the term, or the sponsor.</param>
public sealed record KeepOrEndRow(
    string Id, string Name, string? Username, string? Resource, Holding? Holding, IReadOnlyList<string> StandsOut)
{
    public string? Remark { get; init; }

    /// <summary>True when it has to be answered by itself, and not with the rest.</summary>
    public bool IsSingledOut { get; init; }
}

/// <param name="Error">Why it was not saved; null when it was.</param>
public sealed record KeepOrEndResult(string? Name, bool Ends, string? Error);

/// <summary>The words in which a page asks to keep access.</summary>
/// <param name="Value">What its field sends.</param>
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

    /// <param name="plain">The rows that the page showed and did not single out. One that has come since is never decided unseen.</param>
    /// <param name="rest">The choice for those of them that have none.</param>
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

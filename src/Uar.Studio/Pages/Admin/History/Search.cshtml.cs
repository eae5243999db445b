using Uar.Core.Insight.History;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.History;

public sealed class SearchModel(SearchInstances search) : StudioPage
{
    public const string Address = "/admin/history";

    public InstanceFilter Filter => new(
        Asked("person"), Asked("approver"), Asked("resource"), Asked("workflow"),
        Asked("status"), Asked("state"), Asked("from"), Asked("to"),
        Asked("requestId"));

    /// <summary>Null when the search was refused.</summary>
    public Paged<InstanceSummary>? Found { get; private set; }

    public InstanceChoices Choices { get; private set; } = null!;

    public IEnumerable<Choice> Workflows => Offer("Any workflow", Choices.Workflows, Filter.Workflow);

    public IEnumerable<Choice> Resources => Offer("Any resource", Choices.Resources, Filter.Resource);

    public IEnumerable<Choice> Statuses =>
        Offer("Any status", Choices.Statuses.ToDictionary(status => status, RequestStatus.Describe), Filter.Status);

    public string? Asked(string name) => Request.Query[name].ToString() is { Length: > 0 } value ? value : null;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Choices = await search.ChoicesAsync(ct);
        try
        {
            Found = await search.RunAsync(Filter, Paging.WithCappedCount(), ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            // Show the error on the search form, so that what was typed is kept.
            FormFaults.Of(HttpContext).Refusal = refusal;
            PageProblems.Answer(HttpContext, refusal);
        }
    }

    private static IEnumerable<Choice> Offer(string any, IReadOnlyDictionary<string, string> names, string? chosen) =>
        names.Keys.Append(chosen).OfType<string>().Distinct().Select(key => new Choice(key, names.GetValueOrDefault(key, key)))
            .OrderBy(choice => choice.Label).Prepend(new Choice("", any));
}

using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Resources;
using Uar.Core.Insight.Reports;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Reports;

/// <summary>
/// The base of the report pages, whose parameters are in the URL. If they are refused, the form shows the error at the field.
/// </summary>
public abstract class ReportPage : StudioPage
{
    public ReportFilter Filter => new(Asked("resource"), Asked("search"), bool.TryParse(Asked("direct"), out var direct) ? direct : null);

    public IReadOnlyList<Choice> Resources { get; private set; } = [];

    /// <summary>The filter in words, for the heading of a printed page.</summary>
    public string FilterText => string.Join(" · ", new[]
    {
        Filter.Resource is { } key ? Resources.FirstOrDefault(choice => choice.Value == key)?.Label ?? key : "All resources",
        Filter.Search is { } part ? $"people matching “{part}”" : null,
        Filter.Direct switch { true => "direct grants only", false => "without direct grants", null => null },
    }.OfType<string>());

    public string? Asked(string name) => Request.Query[name].ToString().Trim() is { Length: > 0 } text ? text : null;

    protected abstract Task AnswerAsync(CancellationToken ct);

    protected QueryString WithFilter(params KeyValuePair<string, string?>[] question) => QueryString.Create(question
        .Concat([new("resource", Filter.Resource), new("search", Filter.Search), new("direct", Filter.Direct?.ToString())])
        .Where(pair => pair.Value is not null));

    protected sealed override async Task LoadAsync(CancellationToken ct)
    {
        await HttpContext.RequestServices.GetRequiredService<Gate>().RequireAsync(Actions.View, Target.All(Kinds.Audit), ct);
        Resources = await HttpContext.RequestServices.GetRequiredService<ListResources>().ChoicesAsync("Any resource", ct);
        try
        {
            await AnswerAsync(ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            FormFaults.Of(HttpContext).Refusal = refusal;
            PageProblems.Answer(HttpContext, refusal);
        }
    }
}

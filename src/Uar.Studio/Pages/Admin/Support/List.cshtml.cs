using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Exports;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Site.Tickets;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Support;

public sealed class ListModel(ListTickets list, ExportTickets export, SiteSettings site) : StudioPage
{
    public const string Address = "/admin/support";

    private const string Awaiting = "awaiting";

    private static readonly string[] Filters = ["search", "status", "severity", "category", "from", "until"];

    public static IEnumerable<Choice> Severities =>
        TicketSeverity.All.Select(severity => new Choice(severity, TicketSeverity.Describe(severity))).Prepend(new("", "Any"));

    public Paged<Ticket> Tickets { get; private set; } = new([], 0);

    public TicketCounts Counts { get; private set; } = null!;

    public IReadOnlyList<Choice> Categories { get; private set; } = [];

    public IEnumerable<(string Status, string Label, int Count)> Views =>
    [
        ("", "All", Counts.All),
        (Awaiting, "Needs an answer", Counts.Awaiting),
        (TicketStatus.Open, "Open", Counts.Open),
        (TicketStatus.InProgress, "In progress", Counts.InProgress),
        (TicketStatus.Closed, "Closed", Counts.Closed),
    ];

    public bool IsFiltered => Filters.Any(name => Asked(name).Length > 0);

    private TicketFilter Filter => new(
        Asked("search"),
        Asked("status") == Awaiting ? null : Asked("status"),
        Asked("severity"),
        Asked("category"),
        Asked("status") == Awaiting,
        TypedPeriod.Start(Asked("from"), site.TimeZone),
        TypedPeriod.End(Asked("until"), site.TimeZone));

    public string Asked(string name) => Request.Query[name].ToString();

    /// <summary>The list's URL with the current filters, and one parameter changed.</summary>
    public string AddressWith(string name, string value) => Address + QueryString.Create(Filters.Union([name])
        .Select(each => KeyValuePair.Create<string, string?>(each, each == name ? value : Asked(each))).Where(pair => pair.Value != ""));

    public async Task<IActionResult> OnGetExportAsync(CancellationToken ct)
    {
        var file = await export.RunAsync(Filter, ct);
        await Results.Stream(file.WriteToAsync, CsvFile.ContentType, file.Name).ExecuteAsync(HttpContext);
        return new EmptyResult();
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Counts = await list.CountAsync(ct);
        var categories = site.TicketCategories.Union(await list.CategoriesInUseAsync(ct)).Union([Asked("category")]);
        Categories = [new("", "Any"), .. categories.Where(name => name.Length > 0).Select(name => new Choice(name, name))];
        try
        {
            Tickets = await list.AllAsync(Filter, Paging, ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            FormFaults.Of(HttpContext).Refusal = refusal;
            PageProblems.Answer(HttpContext, refusal);
        }
    }
}

using Microsoft.AspNetCore.Http;
using Uar.Core.Insight.Search;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Site.Settings;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Search;

public sealed class ResultsModel(SearchEverything search, PartsInUse parts) : StudioPage
{
    public const string Address = "/admin/search";

    /// <summary>How many results each area shows when all areas are listed together.</summary>
    private const int Glimpse = 5;

    public string Text => Request.Query["q"].ToString();

    public string? Area => Request.Query["type"].ToString() is { Length: > 0 } area and not "all" ? area : null;

    public IReadOnlyList<string> Areas { get; private set; } = [];

    public SearchResults? Found { get; private set; }

    public List<(string Area, Paged<Hit> Hits)> Lists { get; } = [];

    public string AddressOf(string area) => Address + QueryString.Create("q", Text).Add("type", area);

    protected override async Task LoadAsync(CancellationToken ct)
    {
        string?[] unused =
        [
            await parts.HasAsync(OptionalPart.Vpn, ct) ? null : SearchAreas.Vpn,
            await parts.HasAsync(OptionalPart.Tickets, ct) ? null : SearchAreas.Tickets,
        ];
        Areas = [.. (await search.OpenAreasAsync(ct)).Where(area => area == Area || !unused.Contains(area))];
        try
        {
            Found = Text.Length == 0 ? null
                : Area is null ? await search.RunAsync(Text, area: null, page: 1, Glimpse, ct)
                : await search.RunAsync(Text, Area, Paging.Page, Paging.PageSize, ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            FormFaults.Of(HttpContext).Refusal = refusal;
            PageProblems.Answer(HttpContext, refusal);
        }

        foreach (var area in Areas)
        {
            if (Found is not null && HitLists.Of(Found, area) is { Total: > 0 } hits)
            {
                Lists.Add((area, hits));
            }
        }
    }
}

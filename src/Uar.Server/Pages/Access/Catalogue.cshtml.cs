using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Catalogue;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Access;

public sealed class CatalogueModel(ViewCatalogue catalogue) : UarPage
{
    /// <summary>A multiple of two and three, so that the grid's last row is full in either layout.</summary>
    private const int PageSize = 24;

    public Paged<Offer> Offers { get; private set; } = null!;

    public string Search => Request.Query["search"].ToString();

    public Paging Shown => new(Paging.Page, PageSize);

    public static string FormOf(Offer offer) => offer.Form.AddressOf(offer.Resource.Key);

    protected override async Task LoadAsync(CancellationToken ct) => Offers = await catalogue.RunAsync(Search, Shown, ct);
}

using Uar.Core.Processes.Catalogue;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Access;

public sealed class CatalogueModel(ViewCatalogue catalogue) : UarPage
{
    public IReadOnlyList<Offer> Offers { get; private set; } = [];

    public static string FormOf(Offer offer) => offer.Form.AddressOf(offer.Resource.Key);

    protected override async Task LoadAsync(CancellationToken ct) => Offers = await catalogue.RunAsync(ct);
}

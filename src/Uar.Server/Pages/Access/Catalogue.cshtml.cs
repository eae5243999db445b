using Uar.Core.Resources;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Access;

public sealed class CatalogueModel(ViewCatalogue catalogue) : UarPage
{
    public IReadOnlyList<Offer> Offers { get; private set; } = [];

    public static string FormOf(Offer offer) => $"/request/{Uri.EscapeDataString(offer.Form.Process.Key)}"
        + (offer.Form.Field is null ? QueryString.Empty : QueryString.Create("resource", offer.Resource.Key));

    protected override async Task LoadAsync(CancellationToken ct) => Offers = await catalogue.RunAsync(ct);
}

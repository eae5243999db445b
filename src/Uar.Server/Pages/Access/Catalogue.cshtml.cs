using Uar.Core.Processes.Catalogue;
using Uar.Studio.Shell;

namespace Uar.Server.Pages.Access;

public sealed class CatalogueModel(ViewCatalogue catalogue) : UarPage
{
    public IReadOnlyList<Offer> Offers { get; private set; } = [];

    public static string FormOf(Offer offer) => $"/request/{Uri.EscapeDataString(offer.Form.Process.Key)}"
        + (offer.Form.Field is null ? QueryString.Empty : QueryString.Create("resource", offer.Resource.Key));

    /// <summary>Where several workflows give one resource, their names tell the offers apart.</summary>
    public string TitleOf(Offer offer) => Offers.Count(each => each.Resource.Key == offer.Resource.Key) > 1
        ? $"{offer.Resource.Name} ({offer.Form.Process.Name})"
        : offer.Resource.Name;

    protected override async Task LoadAsync(CancellationToken ct) => Offers = await catalogue.RunAsync(ct);
}

using Uar.Core.Site.Help;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

/// <summary>A help page; without a slug, the instructions.</summary>
public sealed class HelpModel(ViewHelp help) : UarPage
{
    public HelpPage Shown { get; private set; } = null!;

    public IReadOnlyList<HelpEntry> Others { get; private set; } = [];

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Shown = await help.ShowAsync(RouteData.Values["slug"] as string ?? HelpPage.Instructions, ct);
        Others = [.. (await help.ListAsync(ct)).Where(entry => entry.Slug != Shown.Slug)];
    }
}

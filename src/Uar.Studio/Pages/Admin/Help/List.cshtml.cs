using Uar.Core.Platform.Authorization;
using Uar.Core.Site.Help;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Help;

public sealed class ListModel(ViewHelp view, Gate gate) : StudioPage
{
    public const string Address = "/admin/settings/help";

    public IReadOnlyList<HelpEntry> Entries { get; private set; } = [];

    public bool MayManage { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Settings), ct);
        Entries = await view.ListAsync(ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Settings), ct);
    }
}

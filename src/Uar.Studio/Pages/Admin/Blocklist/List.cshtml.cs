using Uar.Core.People.Blocklist;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Blocklist;

public sealed class ListModel(ViewBlocklist view, Gate gate) : SearchedPage
{
    public override string SearchLabel => "Address, reason or notes";

    public override IEnumerable<Choice> Filters => [new("blocked", "Blocked"), new("lifted", "Lifted")];

    public Paged<BlockedAddress> Entries { get; private set; } = null!;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Entries = await view.PageAsync(Show switch { "blocked" => true, "lifted" => false, _ => null }, Search, Paging, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Blocklist), ct);
    }
}

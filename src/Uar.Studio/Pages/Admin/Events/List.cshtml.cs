using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Events;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Events;

public sealed class ListModel(ViewEvents view, Gate gate) : SearchedPage
{
    public override string SearchLabel => "Name or description";

    public override IEnumerable<Choice> Filters => FiltersOf<EventState>();

    public Paged<EventUse> Events { get; private set; } = null!;

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Events = await view.PageAsync(Shown<EventState>(), Search, Paging, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Event), ct);
    }
}

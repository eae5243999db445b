using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Batches;

public sealed class ListModel(ViewBatches view, Gate gate) : StudioPage
{
    public const string Address = "/admin/batch-accounts";

    public static IEnumerable<Choice> States =>
        Enum.GetValues<BatchState>().Select(state => new Choice(state.ToString(), BatchLooks.Of(state).Text)).Prepend(new Choice("", "Any"));

    public string Search => Request.Query["search"].ToString();

    public BatchState? State => Enum.TryParse<BatchState>(Request.Query["state"], ignoreCase: true, out var state) ? state : null;

    public Paged<AccountBatch> Batches { get; private set; } = null!;

    public bool MayManage { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Batches = await view.ListAsync(Search, State, Paging, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Batch), ct);
    }
}

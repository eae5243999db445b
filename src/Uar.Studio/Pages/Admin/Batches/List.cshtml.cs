using Uar.Core.Bulk.Batches;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Batches;

public sealed class ListModel(ViewBatches view, Gate gate) : StudioPage
{
    public static IEnumerable<Choice> States =>
        Enum.GetValues<BatchState>().Select(state => new Choice(state.ToString(), BatchLooks.Of(state).Text))
            .Prepend(new Choice("", "Any"));

    public static IEnumerable<Choice> BatchKinds =>
        ViewBatches.KindNames.Select(kind => new Choice(kind.Key, kind.Value)).Prepend(new Choice("", "Any"));

    public BatchFilter Filter => new(Asked("search"), UserText.Named<BatchState>(Asked("state"), "state"), Asked("kind"));

    public Paged<Batch> Batches { get; private set; } = null!;

    public bool MayManage { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await gate.RequireAsync(Actions.View, Target.All(Kinds.Batch), ct);
        Batches = await view.ListAsync(Filter, Paging, ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Batch), ct);
    }

    private string? Asked(string name) => Request.Query[name].ToString() is { Length: > 0 } text ? text : null;
}

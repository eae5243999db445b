using Uar.Core.Bulk.Lifecycle;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Lifecycle;

public sealed class BatchesModel(ViewLifecycleBatches view) : StudioPage
{
    public static IEnumerable<Choice> States =>
    [
        new("", "Any status"),
        .. Enum.GetValues<LifecycleBatchState>().Select(state => new Choice(state.ToString().ToLowerInvariant(), ActionLooks.Label(state))),
    ];

    public string Status => Request.Query["status"].ToString();

    public Paged<BatchProgress> Found { get; private set; } = null!;

    protected override async Task LoadAsync(CancellationToken ct) => Found = await view.ListAsync(Status, label: null, Paging, ct);
}

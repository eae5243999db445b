using Uar.Core.Processes.Tasks;
using Uar.Studio.Staff;
using Uar.Workflows.Model;

namespace Uar.Studio.Pages.Admin;

/// <summary>Decides several tasks at once: lists those selected in the inbox and, after confirmation, the result for each.</summary>
public sealed class DecisionsModel(DecideTasks decide) : StudioPage
{
    public bool Rejecting => Request.Query["outcome"] == Outcomes.Rejected;

    public bool IsDone { get; private set; }

    public IReadOnlyList<BulkItem> Items { get; private set; } = [];

    // Decides only the tasks that the page showed as ready, even if the URL lists others.
    public async Task OnPostAsync(string[] confirmed, string? comment, CancellationToken ct) =>
        (Items, IsDone) = (await decide.RunAsync(confirmed, Request.Query["outcome"], comment, ct), true);

    protected override async Task LoadAsync(CancellationToken ct)
    {
        if (!IsDone && Request.Query["task"] is { Count: > 0 } ticked)
        {
            Items = await decide.PreviewAsync(ticked.ToArray(), ct);
        }
    }
}

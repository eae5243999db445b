using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

public sealed class IndexModel(ViewForms forms) : UarPage
{
    public IReadOnlyList<FormSummary> Forms { get; private set; } = [];

    protected override async Task LoadAsync(CancellationToken ct) => Forms = await forms.ListAsync(ct);
}

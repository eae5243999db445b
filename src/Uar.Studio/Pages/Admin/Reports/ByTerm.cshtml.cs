using Uar.Core.Access.Terms;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Pages.Admin.Reports;

public sealed class ByTermModel(ListTerms list) : ReportPage
{
    public Paged<TermView> Terms { get; private set; } = new([], 0);

    protected override async Task AnswerAsync(CancellationToken ct) => Terms = await list.RunAsync(Paging, ct);
}

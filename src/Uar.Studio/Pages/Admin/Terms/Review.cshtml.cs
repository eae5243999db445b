using Uar.Core.Access.Terms;
using Uar.Core.Insight.Reports;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Renewals;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Terms;

public sealed class ReviewModel(ListTerms list, ReviewTerm review, Gate gate) : StudioPage
{
    private static readonly Paging CountOnly = new(PageSize: 1);

    public bool ShowsReport => Request.Query["show"] == "report";

    public TermView Term { get; private set; } = null!;

    public Paged<TermRequest> Requests { get; private set; } = null!;

    public Paged<SponsoredAccess> Report { get; private set; } = null!;

    public IReadOnlyDictionary<string, int> Totals { get; private set; } = null!;

    public bool MayEdit { get; private set; }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        var key = (string)RouteData.Values["key"]!;
        Term = await list.OneAsync(key, ct);
        Requests = await review.RequestsAsync(key, ShowsReport ? CountOnly : Paging with { SortBy = "createdAt" }, ct);
        Report = await review.ReportAsync(key, ShowsReport ? Paging with { SortBy = "name", SortOrder = "asc" } : CountOnly, ct);
        Totals = await review.TotalsAsync(key, ct);
        MayEdit = Term.IsDefined && await gate.AllowsAsync(Actions.Manage, new Target(Kinds.Term, key), ct);
    }
}

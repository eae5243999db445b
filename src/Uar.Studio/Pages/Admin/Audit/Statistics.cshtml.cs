using Microsoft.AspNetCore.Http;
using Uar.Core.Platform.Audit;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin.Audit;

public sealed class StatisticsModel(AuditStatistics statistics) : StudioPage
{
    public const string Address = ListModel.Address + "/statistics";

    public AuditFigures Figures { get; private set; } = null!;

    /// <summary>The URL of the audit log, filtered to the events behind one figure.</summary>
    public string AddressOf(string filter, string value) =>
        ListModel.Address + QueryString.Create(filter, value).Add("from", $"{Figures.WeekStart.UtcDateTime:s}Z");

    protected override async Task LoadAsync(CancellationToken ct) => Figures = await statistics.RunAsync(ct);
}
